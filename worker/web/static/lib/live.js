// Keeping a page current. The board polls, because progress and proposals change it without publishing a revision.

import { site } from "./addresses.js";
import { get, post, stream } from "./api.js";
import { button, closeDialog, h, notice } from "./dom.js";
import { messageOf, statusOf } from "./errors.js";
import { event } from "./events.js";
import { signOutButton } from "./sign-in.js";
import { clock, inLocalTime } from "./times.js";

const POLL = 700;
const REDRAW = 15000;
const BEHIND = 5000;
const BATCH = 500; // events
const REASONS_SHOWN = 3;
export const liveness = h("span.liveness", { role: "status" });
/** @type {(value?: unknown) => void} */
let wake = () => {};

/** @type {string | undefined} */
let mark; // the status that the page shows

/** @param {() => Promise<false | void>} refresh */
export async function keepCurrent(refresh) {
  let refreshed = 0;
  let progressed = Date.now();
  let progress;
  let heard;
  for (;;) {
    try {
      const status = await get("status", 4);
      const latest = [status.applied, status.rejected, status.revision, status.proposal, status.settled].join();
      if ((latest !== mark || Date.now() - refreshed > REDRAW) && (await refresh()) !== false) {
        [mark, refreshed] = [latest, Date.now()];
      }
      const taken = status.applied + status.duplicates + status.rejected;
      if (!status.backlog || taken !== progress) [progress, progressed] = [taken, Date.now()];
      heard = Date.now();
      show(
        Date.now() - progressed > BEHIND &&
          `Stale: ${status.backlog} events are waiting, and no worker is applying them`,
      );
    } catch (error) {
      mark = undefined;
      if (!canGoOnAfter(error, heard)) return;
    }
    await new Promise((resolve) => setTimeout((wake = resolve), document.hidden ? 5 * POLL : POLL));
  }
}

// For a page of which there are many. It is sent what it shows, and only while it is being looked at.
/** @param {keyof Api.Streams} path @param {(desk: Sent.Desk) => void} draw */
export async function follow(path, draw) {
  let heard;
  /** @type {AbortController} */
  let connection;
  document.addEventListener("visibilitychange", () => (document.hidden ? connection?.abort() : wake()));
  for (;;) {
    connection = new AbortController();
    const giveUp = () => setTimeout(() => connection.abort(), 3 * REDRAW);
    let silence = giveUp();
    try {
      for await (const shown of document.hidden ? [] : stream(path, connection.signal)) {
        clearTimeout(silence);
        silence = giveUp();
        heard = Date.now();
        draw(shown);
        show(shown.is_behind && "Stale: events are waiting, and no worker is applying them");
      }
    } catch (error) {
      if (!document.hidden && !canGoOnAfter(error, heard)) return;
    }
    clearTimeout(silence);
    await new Promise((resolve) => setTimeout((wake = resolve), POLL * (1 + Math.random())));
  }
}

/** @param {unknown} error @param {number} [heard] */
function canGoOnAfter(error, heard) {
  const status = statusOf(error);
  if (status === 401) location.reload();
  else if (status === 403) refuse(messageOf(error));
  else if (status === 404) show(`Waiting: ${messageOf(error)}`);
  else show(`Stale${heard ? ` since ${clock(heard)}` : ""}: reconnecting`);
  return status !== 401 && status !== 403;
}

/** @param {string | false} trouble */
function show(trouble) {
  const text = trouble ? `⚠ ${trouble}` : "● Live";
  if (liveness.textContent !== text) liveness.textContent = text;
  document.body.classList.toggle("stale", Boolean(trouble));
}

/** @param {string} message */
function refuse(message) {
  const links = h("p", {}, h("a", { href: site.pathname }, "Your pages"), " ", signOutButton());
  document.body.replaceChildren(
    h("main.narrow", {}, h("h1", {}, "Evenhand"), h("p.error", { role: "alert" }, `Not allowed: ${message}`), links),
  );
}

// Every action is an ordinary event, and so is its undoing.
/**
 * @template {Api.EventType} Type
 * @param {string} said
 * @param {Type} type
 * @param {Api.EventData<Type>} data
 */
export const act = (said, type, ...data) => actAll(said, [event(type, ...data)]);

/** @param {string} said @param {Api.Event[]} events */
export async function actAll(said, events) {
  const from = document.querySelector("dialog[open]");
  try {
    const undo = joined(await inBatches("undoing", events));
    const answer = await send(events);
    const offer = answer.outcomes?.some(({ outcome }) => outcome === "applied") && remember(said, undo);
    tell(answer, said, from, offer);
  } finally {
    refreshSoon();
  }
}

/**
 * @template {"undoing" | "events?wait=true"} Path
 * @param {Path} path
 * @param {Api.Event[]} events
 */
async function inBatches(path, events) {
  const answers = [];
  for (let start = 0; start < events.length; start += BATCH)
    answers.push(await post(path, events.slice(start, start + BATCH)));
  return answers;
}

/** @param {Sent.Undo[]} undos */
const joined = (undos) => ({ first: undos.flatMap((undo) => undo.first), after: undos.flatMap((undo) => undo.after) });

/** @param {Api.Event[]} events */
async function send(events) {
  const answers = await inBatches("events?wait=true", events);
  const isSettled = answers.every((answer) => answer.outcomes);
  return { outcomes: isSettled ? answers.flatMap((answer) => answer.outcomes ?? []) : undefined };
}

/** @typedef {{ said: string, drafts: Sent.Undo, afterwards: () => Promise<void> }} Undoable */

/** @type {Undoable[]} */
const done = []; // what can be undone, the latest last
export const undoButton = button("Undo last", () => undo(done[done.length - 1]), { disabled: true, accesskey: "z" });

// Returns a button that undoes it, if anything would.
/** @param {string} said @param {Sent.Undo} drafts */
export function remember(said, drafts, afterwards = async () => {}) {
  if (!drafts.first.length && !drafts.after.length) return null;
  const action = { said, drafts, afterwards };
  done.push(action);
  showLastAction();
  return button("Undo", () => undo(action));
}

/** @param {Undoable} action */
async function undo(action) {
  if (!done.includes(action)) return;
  /** @param {Sent.Draft[]} drafts */
  const events = (drafts) => drafts.map(({ type, data }) => event(/** @type {Api.EventType} */ (type), data));
  try {
    const answer = await send(events(action.drafts.first));
    done.splice(done.indexOf(action), 1);
    await send(events(action.drafts.after));
    await action.afterwards();
    tell(answer, `Undone: ${action.said}`);
  } finally {
    showLastAction();
    refreshSoon();
  }
}

function showLastAction() {
  undoButton.disabled = !done.length;
  undoButton.title = done.at(-1)?.said ?? "";
}

// Says what really happened. `said` is for when all went as asked.
/**
 * @param {Pick<Api.Outcomes, "outcomes">} answer
 * @param {string} said
 * @param {Element | null} dialog
 * @param {Page.Child} offer
 */
export function tell({ outcomes }, said, dialog = null, offer = null) {
  /** @param {Sent.EventOutcome["outcome"][]} names */
  const reasons = (...names) =>
    (outcomes ?? []).flatMap(({ outcome, reason }) => (reason && names.includes(outcome) ? [inLocalTime(reason)] : []));
  const refusals = reasons("ignored", "rejected");
  if (outcomes && refusals.length)
    throw new Error(
      `${refusals.length < outcomes.length ? "Only partly done" : "Not done"}: ${refusals.slice(0, REASONS_SHOWN).join(". ")}.`,
    );
  if (dialog?.isConnected) closeDialog(); // and not one that was opened while the answer was awaited
  if (!outcomes) notice("Saved, but not applied yet: the service is behind.", true);
  else if (reasons("waiting").length) notice(`Not done yet: ${reasons("waiting").join(". ")}.`, true);
  else if (reasons("applied").length)
    notice(`${said}. Note: ${reasons("applied").slice(0, REASONS_SHOWN).join(". ")}.`, false, offer);
  else notice(said, false, offer);
}

export function refreshSoon() {
  mark = undefined;
  wake();
}
