// One task: why it is where it is, and what a manager can do about it.

import { act } from "../../lib/actions.js";
import { get } from "../../lib/api.js";
import { isNumber } from "../../lib/checks.js";
import { awaiting, button, closeDialog, dialog, field, form, h, input, notice, table } from "../../lib/dom.js";
import { about, facts, rulesOf } from "../../lib/task-words.js";
import { clockOn } from "../../lib/times.js";
import { name, shownShift, view } from "../../lib/view.js";
import { percent, points } from "../../lib/words.js";
import { drawFundChanges } from "../today/fund-changes.js";
import { holdButton, linkOf } from "./holds.js";
import { askWhoDidIt } from "./mark-done.js";
import { editTask } from "./task-form.js";
import { showHistory } from "./task-history.js";

const ALIKE = 0.05; // a change in the objective that nobody would notice
const AS_MANY_FUNDS = 0.1; // and in the number of funds expected to be on time

// As of the moment that the board shows.
/** @param {string} id */
const alternatives = (id, more = "") => get(`tasks/${encodeURIComponent(id)}/alternatives?${shownShift()}${more}`);

/** @param {string} id @returns {Page.Attributes} */
export const draggable = (id) => ({
  draggable: "true",
  "data-key": `task:${id}`,
  ondragstart: (event) => {
    view.dragged = id;
    event.dataTransfer?.setData("text/plain", id);
  },
  ondragend: () => (view.dragged = null),
});

/** @param {string} id */
export function openTask(id) {
  const task = view.tasks.get(id);
  if (!task) return notice(`${id} is no longer on the board.`, true); // a fund's dialog is not redrawn
  const assignee = view.assignees.get(id);
  /** @param {string} analyst */
  const putNext = (analyst) => act(`${id} is ${name(analyst)}'s next task`, "task.pinned", { id, analyst, next: true });
  dialog(
    id,
    h("p", {}, h("b", {}, about(task)), task.title && ` (${task.type})`),
    h("p", {}, assignee ? `With ${name(assignee)}: ` : "", facts(task, view.now), "."),
    h("p", {}, rulesOf(task, name), " ", linkOf(task)),
    h(
      "p.actions",
      {},
      assignee && !task.in_hand && !task.next && button("Do next", () => putNext(assignee)),
      holdButton(task),
      button("Mark done…", () => askWhoDidIt(task)),
      task.pinned_to && button("Unpin", () => act(`${id} may move again`, "task.unpinned", { id })),
      task.priority > 1 &&
        button("Escalate to priority 1", () => act(`${id} is now priority 1`, "task.updated", { id, priority: 1 })),
      button("Edit…", () => editTask(task)),
      button("History", () => showHistory(id)),
      button("Split…", () => askToSplit(id)),
      button("Cancel task…", () => askToCancel(id)),
    ),
    h("h3", {}, assignee ? "Why this person?" : "Who could take it?"),
    awaiting(
      "Weighing the alternatives…",
      alternatives(id).then((found) => ranking(task, found)),
    ),
  );
}

// In a large team only the best few come with chances. The others have theirs once they are chosen.
/** @param {Sent.Alternative} one */
function endOf({ end_seconds: end, probability }) {
  if (!end) return "Not yet known";
  const time = clockOn(view.now + 1000 * end, view.now);
  return isNumber(probability) ? `${time}, ${percent(probability)} sure to be this shift` : time;
}

/** @param {Sent.Alternative} one */
function verdict(one) {
  // The objective sees only the queues, so it must not gainsay the funds' chances that are shown beside it.
  const funds = one.funds.reduce(
    (sum, { before, after }) => sum + (isNumber(before) && isNumber(after) ? after - before : 0),
    0,
  );
  if (Math.abs(funds) >= AS_MANY_FUNDS) return funds > 0 ? "Better for the funds" : "Worse for the funds";
  const change = one.objective_change ?? 0;
  if (Math.abs(change) < ALIKE) return "About the same";
  return change > 0 ? "Better" : "Worse";
}

/** @param {Board.Card} task @param {Sent.Alternative[]} found */
function ranking(task, found) {
  if (!found.length) return h("p", {}, "The team has no analysts.");
  /** @param {Sent.Alternative} one */
  const row = (one) => {
    if (one.cannot) return [name(one.analyst), h("td.quiet", { colspan: 5 }, `Cannot: ${one.cannot}`)];
    const label = `${one.current ? "Pin to" : "Give to"} ${name(one.analyst)}`;
    const pin =
      task.pinned_to !== one.analyst &&
      button(one.current ? "Pin" : "Give", () => confirmMove(task.id, one.analyst), { "aria-label": label });
    const who = [
      h(one.current ? "b" : "span", {}, name(one.analyst)),
      one.notes.map((note) => h("small.note", {}, note)),
    ];
    if (one.current) return [who, endOf(one), h("td.quiet", { colspan: 3 }, "Has it now"), h("td", {}, pin)];
    const completion = isNumber(one.completion_change) ? points(one.completion_change) : "–";
    return [who, endOf(one), completion, points(one.well_being_change ?? 0), verdict(one), pin];
  };
  const best = found.find((one) => !one.current && !one.cannot && verdict(one).startsWith("Better"));
  const better = best && found.some((one) => one.current);
  const started = task.in_hand || task.progress ? "it is started" : "the gain has not been worth a move";
  return [
    h(
      "p.quiet",
      {},
      better
        ? `${name(best.analyst)} would be better, but ${task.pinned_to ? "it is pinned" : started}.`
        : "Best for the queues first.",
    ),
    table(
      ["Analyst", "It would be done", "Their chance to finish all", "Their well-being", "For the team", ""],
      found.map(row),
    ),
  ];
}

/** @param {string} id @param {string} analyst */
export function confirmMove(id, analyst) {
  const found = alternatives(id, `&analyst=${encodeURIComponent(analyst)}`);
  dialog(
    `Give ${id} to ${name(analyst)}?`,
    awaiting(
      "Working out the effect…",
      found.then(([one]) => effect(id, one)),
    ),
  );
}

/** @param {string} id @param {Sent.Alternative} one */
function effect(id, one) {
  const who = name(one.analyst);
  if (one.cannot) return h("p.error", { role: "alert" }, `${who} cannot take it: ${one.cannot}.`);
  const confirm = () => act(`${id} is pinned to ${who}`, "task.pinned", { id, analyst: one.analyst });
  return [
    h(
      "ul",
      {},
      h("li", {}, `It would be done: ${endOf(one)}`),
      h("li", {}, `${who}'s chance of finishing everything: ${points(one.completion_change ?? 0)}`),
      h("li", {}, `${who}'s well-being: ${points(one.well_being_change ?? 0)}`),
      h("li", {}, `For the team as a whole: ${verdict(one).toLowerCase()}`),
      one.notes.map((note) => h("li", {}, `${who} ${note}`)),
      one.defers.length > 0 && h("li", {}, `To make room, these are deferred: ${one.defers.join(", ")}`),
    ),
    drawFundChanges(one.funds),
    h("p.quiet", {}, "It stays pinned until you unpin it. A search may then move other work round it."),
    h(
      "p.actions",
      {},
      button("Confirm", confirm, { class: "primary", autofocus: true }),
      button("Leave it", closeDialog),
    ),
  ];
}

/** @param {string} id */
function askToSplit(id) {
  const parts = input("parts", { type: "number", min: 2, max: 100, value: 2, required: true, autofocus: true });
  /** @param {Page.Values} values */
  const split = (values) => act(`${id} is split`, "task.split", { id, parts: Number(values.parts) });
  dialog(
    `Split ${id}`,
    h("p", {}, "The parts share the work that is left, and can go to different people."),
    form("Split", split, field("Parts", parts)),
  );
}

/** @param {string} id */
function askToCancel(id) {
  /** @param {Page.Values} values */
  const cancel = ({ reason }) => act(`${id} is cancelled`, "task.cancelled", { id, reason: reason || null });
  dialog(
    `Cancel ${id}?`,
    h("p", {}, "Nobody will do it."),
    form("Cancel the task", cancel, field("Why? (optional)", input("reason"))),
  );
}
