// Doing something: sending its events so that it can be undone, and saying what really happened.

import { post } from "./api.js";
import { closeDialog, notice } from "./dom.js";
import { NoEffect, statusOf } from "./errors.js";
import { event, newId, pageSource } from "./events.js";
import { refreshSoon } from "./live.js";
import { forget, isRemembered, remember } from "./remembered-actions.js";
import { inLocalTime } from "./times.js";
import { undoButton } from "./undo.js";
import { count } from "./words.js";

const BATCH = 500; // events
const REASONS_SHOWN = 3;
const BEHIND = "Saved, but not applied yet: the service is behind.";

/**
 * @template {Api.EventType} Type
 * @param {string} said
 * @param {Type} type
 * @param {Api.EventData<Type>} data
 */
export const act = (said, type, ...data) => actAll(said, [event(type, ...data)]);

/** @param {string} said @param {Api.Event[]} events @param {Page.Subject} subject */
export async function actAll(said, events, subject = {}) {
  const dialog = document.querySelector("dialog[open]");
  const action = { said, source: pageSource(), id: newId(), ...subject };
  const outcomes = await send(action, events);
  tell({ outcomes }, said, dialog, isRemembered(action) && undoButton(action));
}

// The service applies a repeat of what is so already, so those tasks are counted here and left out.
/**
 * @param {string} done What the tasks then are, such as "on hold".
 * @param {Page.Card[]} tasks
 * @param {(id: string) => Api.Event} eventFor
 * @param {(task: Page.Card) => boolean} isAlreadySo
 */
export async function actOnEach(done, tasks, eventFor, isAlreadySo = () => false) {
  const dialog = document.querySelector("dialog[open]");
  const events = tasks.filter((task) => !isAlreadySo(task)).map(({ id }) => eventFor(id));
  const action = { said: `${count(events.length, "task")} ${done}`, source: pageSource(), id: newId() };
  const outcomes = await send(action, events);
  if (dialog?.isConnected) closeDialog();
  if (!outcomes) return notice(BEHIND, true);

  const changed = outcomes.filter(({ outcome }) => outcome === "applied").length;
  const refused = events.length - changed;
  const alreadySo = tasks.length - events.length;
  action.said = `${count(changed, "task")} ${done}`;
  if (isRemembered(action)) remember(action);

  const sentences = [];
  if (changed) sentences.push(action.said);
  else sentences.push("Nothing changed");
  if (alreadySo) sentences.push(`${count(alreadySo, "was", "were")} already so`);
  if (refused)
    sentences.push(
      `${count(refused, "was", "were")} refused: ${reasonsOf(outcomes, "ignored", "rejected", "waiting")}`,
    );
  const notes = reasonsOf(outcomes, "applied");
  if (notes) sentences.push(`Note: ${notes}`);
  notice(`${sentences.join(". ")}.`, refused > 0 || !changed, changed > 0 && undoButton(action));
}

// It is remembered first, since the reply may never come. There are no outcomes if the service is behind.
/** @param {Page.Undoable} action @param {Api.Event[]} events */
async function send(action, events) {
  if (events.some(({ type }) => type !== "evenhand.plan.requested")) remember(action);
  const marked = events.map((each) => ({ ...each, undoid: action.id }));
  const answers = [];
  try {
    for (let start = 0; start < marked.length; start += BATCH)
      answers.push(await post("events?wait=true", marked.slice(start, start + BATCH)));
  } catch (error) {
    if (!answers.length && wasTurnedAway(error)) forget(action);
    if (!isRemembered(action)) throw error;
    throw new Error(
      "Evenhand did not confirm this, so it may have been done or not. “Undo last” takes back any of it.",
    );
  } finally {
    refreshSoon();
  }
  if (!answers.every((answer) => answer.outcomes)) return undefined;
  const outcomes = answers.flatMap((answer) => answer.outcomes ?? []);
  if (outcomes.every(hadNoEffect)) forget(action);
  return outcomes;
}

// After any other failure, the events may have been stored.
/** @param {unknown} error */
export function wasTurnedAway(error) {
  const status = statusOf(error);
  return status !== null && status < 500;
}

/** @param {Sent.EventOutcome} answer */
export const hadNoEffect = ({ outcome }) => outcome !== "applied" && outcome !== "waiting";

/** @param {Sent.EventOutcome[]} outcomes @param {Sent.EventOutcome["outcome"][]} names */
function reasonsOf(outcomes, ...names) {
  const reasons = outcomes.filter(({ outcome }) => names.includes(outcome)).flatMap(({ reason }) => reason ?? []);
  return reasons.slice(0, REASONS_SHOWN).map(inLocalTime).join(". ");
}

// `said` is for when all went as asked.
/**
 * @param {Pick<Api.Outcomes, "outcomes">} answer
 * @param {string} said
 * @param {Element | null} dialog
 * @param {Page.Child} offer
 */
export function tell({ outcomes }, said, dialog = null, offer = null) {
  const refusals = reasonsOf(outcomes ?? [], "ignored", "rejected");
  if (refusals && outcomes?.every(hadNoEffect)) throw new NoEffect(`Not done: ${refusals}.`);
  if (refusals) throw new Error(`Only partly done: ${refusals}.`);
  if (dialog?.isConnected) closeDialog(); // and not one that was opened while the answer was awaited
  if (!outcomes) return notice(BEHIND, true);
  const waits = reasonsOf(outcomes, "waiting");
  const notes = reasonsOf(outcomes, "applied");
  if (waits) notice(`Not done yet: ${waits}.`, true);
  else if (notes) notice(`${said}. Note: ${notes}.`, false, offer);
  else notice(said, false, offer);
}
