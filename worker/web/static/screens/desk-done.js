// An analyst's Done: saying it, correcting its time, and taking it back.

import { act, actAll } from "../lib/actions.js";
import { isNumber } from "../lib/checks.js";
import { button, closeDialog, dialog, field, form, h, input } from "../lib/dom.js";
import { NoEffect } from "../lib/errors.js";
import { event } from "../lib/events.js";
import { deskOf } from "../lib/hours.js";
import { UNDO_WITHIN, remembered } from "../lib/remembered-actions.js";
import { clock, duration } from "../lib/times.js";
import { sendUndo, tellOfUndo } from "../lib/undo.js";

const MOST_MINUTES = 24 * 60;

/** @param {Page.Attributes} attributes */
const minutesField = (attributes) =>
  field(
    "Minutes that you spent on it",
    input("minutes", { type: "number", min: 0.1, step: "any", inputmode: "decimal", ...attributes }),
  );

// A slip of the finger would be learned from. Someone who really had a task for longer may say so.
/** @param {string} typed */
function secondsIn(typed, minutesInHand = 0) {
  if (!typed) return undefined;
  const most = Math.max(MOST_MINUTES, minutesInHand);
  if (Number(typed) > most)
    throw new Error(`That is over ${duration(60 * most)}. Give the minutes that you worked on it, ${most} at most.`);
  return 60 * Number(typed);
}

// It takes a second, different press, so a double tap cannot close this task and then the next.
/** @param {Sent.Card} task @param {string} analyst */
export function askIfDone({ id, spent_seconds: spent }, analyst) {
  let minutesInHand = 0;
  if (isNumber(spent)) minutesInHand = Math.round(spent / 60);
  /** @param {Page.Values} values */
  const finish = async ({ minutes, real }) => {
    /** @type {Taken.TaskCompleted} */
    const report = { id, analyst, spent_seconds: secondsIn(minutes, minutesInHand) };
    if (real) report.true_error = real === "yes";
    try {
      await actAll(`${id} is done`, [event("task.completed", report)], { completes: id });
    } catch (error) {
      if (error instanceof NoEffect) closeDialog(); // it was closed meanwhile, so no other answer would help
      throw error;
    }
  };
  dialog(`Is ${id} done?`, form("It is done", finish, verdictField(), minutesField({ value: minutesInHand || null })));
}

// They have one cause, so their verdict is one piece of evidence.
/** @param {Sent.Card[]} tasks @param {string} analyst */
export function askIfAllDone(tasks, analyst) {
  /** @param {Page.Values} values */
  const finish = ({ real }) => {
    /** @type {Taken.TaskCompleted[]} */
    const reports = tasks.map(({ id }) => ({ id, analyst }));
    if (real) reports[0].true_error = real === "yes";
    return actAll(
      `${tasks.length} tasks are done`,
      reports.map((report) => event("task.completed", report)),
    );
  };
  const listed = h("p", {}, tasks.map(({ id }) => id).join(", "));
  dialog(`Are all ${tasks.length} done?`, listed, form("They are done", finish, verdictField()));
}

function verdictField() {
  /** @param {string} value @param {string} label */
  const answer = (value, label) => h("label", {}, input("real", { type: "radio", value, checked: !value }), label);
  const legend = h("legend", {}, "Was it a real error?");
  return h("fieldset", {}, legend, answer("yes", "Yes"), answer("no", "No"), answer("", "Not sure"));
}

/** @param {Sent.Desk} desk @param {Sent.DoneWork} work */
export const canTakeBack = (desk, work) => Date.parse(desk.as_of) <= Date.parse(work.at) + UNDO_WITHIN;

// Work that was reopened still counts towards their day, but that Done is no longer theirs to change.
/** @param {Sent.Desk} desk @param {string} id */
function standingDone(desk, id) {
  const latest = desk.done.findLast(({ task }) => task === id);
  if (latest?.is_reopened) return undefined;
  return latest;
}

/** @param {Sent.Desk} desk @param {Sent.DoneWork} work @param {() => Promise<void>} redraw */
export function drawDone(desk, work, redraw) {
  const { task: id, type, at, spent_seconds: spent } = work;
  const analyst = desk.analyst.id;
  /** @param {string} label @param {string} fully @param {() => unknown} action */
  const control = (label, fully, action) => button(label, action, { "aria-label": fully, "data-key": fully });
  const controls = [];
  if (id && standingDone(desk, id) === work) {
    controls.push(control("Correct time", `Correct time of ${id}`, () => askToCorrect(id, analyst, spent, redraw)));
    if (canTakeBack(desk, work)) controls.push(control("Take back", `Take back ${id}`, () => takeBack(id, analyst)));
  }
  const what = h("span", {}, `${id ?? "A task"} (${type})`, isNumber(spent) && `, took ${duration(spent)}`);
  return h("li.done", {}, h("time", {}, clock(Date.parse(at))), what, h("span.actions", {}, controls));
}

/** @param {string} id @param {string} analyst @param {number | null} spent @param {() => Promise<void>} redraw */
function askToCorrect(id, analyst, spent, redraw) {
  /** @param {Page.Values} values */
  const correct = async ({ minutes }) => {
    const report = event("task.completed", { id, analyst, spent_seconds: secondsIn(minutes) });
    // The same event would close it again if it had been reopened meanwhile.
    if (!standingDone(await deskOf(analyst), id)) throw new Error(`${id} is open again, so its time stays as it was.`);
    await actAll(`${id} took ${duration(60 * Number(minutes))}`, [report], { corrects: id });
    await redraw(); // a change to a finished task does not send the desk again
  };
  const value = isNumber(spent) ? Number((spent / 60).toFixed(1)) : null;
  dialog(`How long did ${id} take?`, form("Save", correct, minutesField({ value, required: true, autofocus: true })));
}

// Only the browser that sent a Done knows the name by which to undo it.
/** @param {string} id @param {string} analyst */
async function takeBack(id, analyst) {
  const actions = remembered();
  const done = actions.findLast(({ completes }) => completes === id);
  if (done) {
    // A correction is a later change, which would stand in the way.
    const corrections = actions.slice(actions.indexOf(done)).filter(({ corrects }) => corrects === id);
    for (const correction of corrections.reverse()) await sendUndo(correction);
    const answer = await sendUndo(done);
    if (answer.outcome === "applied") return tellOfUndo(done, answer);
  }
  await act(`${id} is open again`, "task.reopened", { id, analyst });
}
