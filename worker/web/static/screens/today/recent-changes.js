// The latest decisions and revisions, newest first, and undoing anyone's decision.

import { get } from "../../lib/api.js";
import { causeInWords } from "../../lib/cause-words.js";
import { button, closeDialog, dialog, h } from "../../lib/dom.js";
import { change, sender } from "../../lib/event-words.js";
import { refreshSoon } from "../../lib/live.js";
import { UNDO_WITHIN } from "../../lib/remembered-actions.js";
import { clockOn } from "../../lib/times.js";
import { undo } from "../../lib/undo.js";
import { matches, name, view } from "../../lib/view.js";
import { count } from "../../lib/words.js";
import { firstOf, isAFile, partsOf, summaryOf, wordsFor } from "./decision-words.js";
import { decisionsIn } from "./decisions.js";

/** @typedef {import("./decisions.js").Decision} Decision */

const LATEST = 30;
const EARLIER = 200; // more, at each press

// The actions run back from the newest with no gap. Those from before `oldestUndoable` are too old to undo.
export const recent = {
  actions: /** @type {Sent.Action[]} */ ([]),
  revisions: /** @type {Sent.Revised[]} */ ([]),
  hasEarlier: false,
  oldestUndoable: "",
};
let wantsEarlier = false;
let keepsEarlier = false;

/** @param {number} now */
export async function loadRecent(now) {
  const { actions, revisions } = await get(`history?limit=${LATEST}`);
  const overlap = recent.actions.findIndex(({ id }) => id === actions.at(-1)?.id);
  if (keepsEarlier && overlap >= 0) recent.actions = [...actions, ...recent.actions.slice(overlap + 1)];
  else Object.assign(recent, { actions, hasEarlier: actions.length === LATEST });
  if (wantsEarlier && recent.hasEarlier) {
    const earlier = await get(`history?limit=${EARLIER}&before=${recent.actions.at(-1)?.id}`);
    recent.actions.push(...earlier.actions);
    recent.hasEarlier = earlier.actions.length === EARLIER;
    keepsEarlier = true;
  }
  wantsEarlier = false;
  recent.revisions = revisions;
  recent.oldestUndoable = recent.actions.findLast(({ time }) => now < Date.parse(time) + UNDO_WITHIN)?.time ?? "";
}

function showEarlier() {
  wantsEarlier = true;
  refreshSoon();
}

export function drawRecent() {
  const revisions = recent.revisions.filter((revision) => revision.count).map(revisionEntry);
  const decisions = decisionsIn(recent.actions, recent.hasEarlier).map(decisionEntry);
  const entries = [...revisions, ...decisions].filter(({ texts }) => matches(...texts));
  entries.sort((a, b) => b.time - a.time);
  const items = entries.map(({ time, content }) => h("li", {}, h("time", {}, clockOn(time, view.now)), content));
  return [
    h("h2", {}, "Recent changes"),
    items.length > 0 && h("ol.history", {}, items),
    items.length === 0 && h("p.quiet", {}, "None."),
    recent.hasEarlier && h("p", {}, button("Show earlier", showEarlier, { "data-key": "earlier" })),
  ];
}

/** @param {Sent.Revised} revision */
function revisionEntry(revision) {
  const cause = causeInWords(revision.cause, revision.prompted_by);
  const changes = revision.changes.map((one) => change(one, name, revision.fates[one.task]));
  const what = firstOf(changes, revision.count);
  const content = h("span", {}, h("i", {}, cause), ": ", what);
  return { time: Date.parse(revision.time), texts: [cause, what], content };
}

/** @param {Decision} decision */
function decisionEntry(decision) {
  const [{ time, by, undo: target }] = decision.actions;
  const what = wordsFor(decision);
  const isRecent = Date.parse(time) >= Date.parse(recent.oldestUndoable);
  let words = h("span", {}, what);
  if (decision.isPartlyUndone) words = h("span", {}, what, " (partly undone)");
  else if (decision.isUndone) words = h("span", {}, h("s", {}, what), " (undone)");
  const content = [h("span", {}, h("b", {}, sender(by)), " ", words)];
  if (target && isRecent && !decision.isUndone && view.me.role === "manager") {
    const attributes = { class: "name", "aria-label": `Undo: ${what}`, "data-key": `undo:${target.id}` };
    content.push(button("Undo…", () => askToUndo(decision, { ...target, said: summaryOf(decision) }), attributes));
  }
  return { time: Date.parse(time), texts: [sender(by), what, ...partsOf(decision)], content };
}

/** @param {Decision} decision @param {Page.Undoable} action */
function askToUndo(decision, action) {
  const confirm = () => {
    closeDialog();
    return undo(action);
  };
  dialog(
    isAFile(decision) ? "Undo the whole spreadsheet?" : "Undo this?",
    h("p", {}, h("b", {}, sender(decision.actions[0].by)), " ", wordsFor(decision), "."),
    h("p", {}, reachOf(decision), " Whatever has been changed since stays."),
    h("p.actions", {}, button("Undo it", confirm, { class: "primary" }), button("Leave it", closeDialog)),
  );
}

/** @param {Decision} decision */
function reachOf(decision) {
  const { actions, mayBeCutShort } = decision;
  if (isAFile(decision))
    return "This takes back the whole file: every row of every sheet, including any tasks that it added and anything else not counted here.";
  if (mayBeCutShort) return "This takes back the whole action, with any part of it that is too early to be listed.";
  if (actions.length > 1) return `This takes back the whole action: all ${count(actions.length, "change")}.`;
  return "";
}
