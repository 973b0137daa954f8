// The pages' own types that several scripts share.

declare namespace Page {
  /** A task, from the board or from an analyst's page. */
  type Card = Board.Card | Sent.Card;

  /** From and until, in milliseconds unless it says otherwise. */
  type Span = number[];

  /** What was typed in a form, by each control's name. */
  type Values = Record<string, string>;

  /** A value and its label. */
  type Option = string[];

  /** The files that were dropped, and all that has been said about how to read them. */
  type Upload = Required<Omit<Taken.Upload, "files" | "dry_run" | "undo_id">> & { files: Required<Taken.Dropped>[] };

  /** The task whose Done an action is, or whose time it corrects. */
  type Subject = { completes?: string; corrects?: string };

  /** An action: what `event.undone` calls it, and what was said when it was done. */
  type Undoable = Taken.EventUndone & Subject & { said: string };

  /** With when it was sent, in milliseconds. */
  type Remembered = Undoable & { at: number };

  interface Screen {
    label: string;
    element: HTMLElement;
    draw(): void;
    /** Fetches what only this screen shows. It may give another board to show. */
    load?(board: Board.Board): Promise<Board.Board | null | void>;
    wanted?(): Taken.Wanted;
  }

  /** False, null, undefined and "" are not shown. */
  type Child = Node | string | number | false | null | undefined | Child[];

  type ElementOf<Tag extends string> = Tag extends `${infer Name}.${string}`
    ? ElementOf<Name>
    : Tag extends keyof HTMLElementTagNameMap
      ? HTMLElementTagNameMap[Tag]
      : HTMLElement;

  /** An event from a control. */
  type From<Control = HTMLInputElement> = { target: Control; currentTarget: Control };

  type Attributes<Control = HTMLElement> = {
    [Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name] & From<Control>) => unknown;
  } & { style?: Record<string, string>; [name: string]: unknown };
}
