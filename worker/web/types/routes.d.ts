// What each route takes and answers with. Its path is under /v1/teams/TEAM/.

declare namespace Api {
  interface Gets {
    status: Sent.Status;
    "set-aside": Sent.SetAside[];
    setup: Sent.Setup;
    finished: Sent.Finished[];
    tokens: Sent.Token[];
    [path: `tradeoffs?${string}`]: Sent.TradeOff[];
    [path: `board?${string}`]: Board.Board;
    [path: `desk?${string}`]: Sent.Desk;
    [path: `history?${string}`]: Sent.History;
    [path: `week?${string}`]: Sent.PersonsWeek[];
    [path: `report?${string}`]: Sent.Report;
    [path: `trends?${string}`]: Sent.Trends;
    [path: `groups/${string}/advice?${string}`]: Sent.Advice;
    [path: `tasks/${string}/alternatives${string}`]: Sent.Alternative[];
    [path: `tasks/${string}/history`]: Sent.Happening[];
  }

  interface Posts {
    "events?wait=true": { body: Event | Event[]; answer: Outcomes };
    [path: `what-if?${string}`]: { body: Event[]; answer: Sent.WhatIf };
    tokens: { body: Taken.Invitation; answer: Sent.Invited };
    "sheets/upload": { body: Taken.Upload; answer: Sent.Reading };
    [path: `tokens/${string}/revoke`]: { body: Nothing; answer: null };
    [path: `set-aside/${string}/dismiss`]: { body: Nothing; answer: null };
    [path: `set-aside/${string}/resend`]: { body: Nothing; answer: Outcomes };
  }

  interface Streams {
    [path: `desk/changes?${string}`]: Sent.Desk;
  }

  type Nothing = Record<string, never>;
  type Event = Omit<Taken.Envelope, "data"> & { data: object };
  type EventType = keyof Taken.Payloads;

  /** The data may be left out if none of its fields is needed. */
  type EventData<Type extends EventType> = {} extends Taken.Payloads[Type]
    ? [data?: Taken.Payloads[Type]]
    : [data: Taken.Payloads[Type]];

  /** If the service is behind, it says only that the events were accepted. */
  type Outcomes = Sent.Accepted & Partial<Sent.Settled>;
}
