// The board by fund: will each make its cut-off, and what would help?

import { act } from "../../lib/actions.js";
import { isBelow, isNumber, sure } from "../../lib/checks.js";
import { button, closeDialog, dialog, field, form, h, table } from "../../lib/dom.js";
import { event } from "../../lib/events.js";
import { about, waitOf } from "../../lib/task-words.js";
import { clockOn, isoOf, localInput } from "../../lib/times.js";
import { getBoard, idOf, matches, name, view } from "../../lib/view.js";
import { count, listIn, nameOf, percent } from "../../lib/words.js";
import { openTask } from "../task/task-details.js";
import { drawAdvice } from "./advice.js";
import { showWhatIf } from "./what-if.js";

const LISTED = 100;
const LEFT_UNTIL_LAST = "It is being left until last, so that other funds make their cut-offs.";
const PROTECTED = "It is protected: its work goes first, even if other funds are then late.";

/** @param {string} time */
const at = (time) => clockOn(Date.parse(time), view.now);

/** @param {Board.GroupForecast} fund */
export const isAtRisk = (fund) => isBelow(fund.on_time_probability, 0.8);

// Its chance may be good again once the cut-off has moved on to another day.
/** @param {Board.GroupForecast} fund */
export const hasLeftOver = (fund) => fund.left_over > 0;

/** @param {Board.GroupForecast} fund */
const needsAttention = (fund) => isAtRisk(fund) || hasLeftOver(fund);

/** @param {Board.GroupForecast} fund */
const canBeHelped = (fund) => isAtRisk(fund) && Date.parse(fund.due ?? "") > view.now;

/** @param {Board.GroupForecast} fund */
function notesOn(fund) {
  const notes = [...fund.would_help];
  if (fund.left_until_last) notes.unshift(LEFT_UNTIL_LAST);
  if (fund.protected) notes.unshift(PROTECTED);
  return notes;
}

/** @param {Board.GroupForecast[]} funds */
export function drawFunds(funds) {
  if (!funds.length) return null;
  const found = funds.filter((fund) => matches(fund.id, fund.name));
  found.sort((a, b) => Number(needsAttention(b)) - Number(needsAttention(a)));
  /** @param {Board.GroupForecast} fund */
  const row = (fund) => [
    h("button.name", { type: "button", "data-key": `fund:${fund.id}`, onclick: () => openFund(fund) }, nameOf(fund)),
    fund.due ? at(fund.due) : "None",
    h(
      "span",
      {},
      h(isAtRisk(fund) ? "b.error" : "span", {}, chanceOf(fund)),
      hasLeftOver(fund) && [", ", h("b.error", {}, `${fund.left_over} overdue from an earlier day`)],
    ),
    finishOf(fund),
    fund.open,
    h("span", {}, notesOn(fund).join(" "), canBeHelped(fund) && [" ", helpButton(fund)]),
  ];
  return h(
    "section.panel.funds",
    { "aria-label": "Funds" },
    h("h2", {}, headingOf(funds)),
    table(["Fund", "Cut-off", "On time", "Expected", "Open", "Notes"], found.slice(0, LISTED).map(row)),
    found.length > LISTED && h("p.quiet", {}, `And ${found.length - LISTED} more. Search to find one.`),
  );
}

/** @param {Board.GroupForecast} fund */
function helpButton(fund) {
  const attributes = { type: "button", "data-key": `help:${fund.id}`, onclick: () => openFund(fund) };
  return h("button.name", attributes, "What would help?");
}

/** @param {Board.GroupForecast[]} funds */
function headingOf(funds) {
  const atRisk = funds.filter(isAtRisk).length;
  const behind = funds.filter(hasLeftOver).length;
  const parts = [atRisk && `${count(atRisk, "fund")} at risk`, behind && `${count(behind, "fund")} with overdue work`];
  return atRisk || behind ? `${parts.filter(Boolean).join(" and ")}, of ${funds.length}` : `Funds (${funds.length})`;
}

/** @param {Board.GroupForecast} fund */
function chanceOf({ due, open, on_time_probability: chance }) {
  if (!isNumber(chance)) return due && open ? "A later shift" : "–";
  return due && Date.parse(due) <= view.now ? "Late" : percent(isBelow(chance, 0.8) ? Math.min(chance, 0.79) : chance);
}

/** @param {Board.GroupForecast} fund */
function finishOf({ expected_finish: finish, open }) {
  if (finish) return at(finish);
  return open ? "Not this shift" : "Nothing open";
}

/** @param {Board.GroupForecast} fund */
export function openFund(fund) {
  const tasks = [...view.tasks.values()].filter((task) => task.group === fund.id);
  /** @param {Board.Card} task */
  const row = (task) => [
    button(task.id, () => openTask(task.id)),
    about(task),
    view.assignees.has(task.id)
      ? `With ${name(sure(view.assignees.get(task.id)))}`
      : waitOf(task, view.now) || "Deferred",
  ];
  dialog(
    nameOf(fund),
    notesOn(fund).map((note) => h("p", {}, note)),
    canBeHelped(fund) && drawAdvice(fund.id),
    tasks.length
      ? table(["Task", "", "Where it is"], tasks.slice(0, LISTED).map(row))
      : h("p", {}, "It has no open tasks."),
    h(
      "p.actions.managing",
      {},
      button("Change its cut-off, owners or rules…", () => editFund(fund)),
      fund.due && !fund.protected && button("Protect…", () => askToProtect(fund)),
      fund.protected && button("Stop protecting", () => stopProtecting(fund)),
      button("Remove…", () => askToRemove(fund)),
    ),
  );
}

/** @param {Board.GroupForecast} fund */
function askToProtect(fund) {
  const protect = event("group.updated", { id: fund.id, protected: true });
  showWhatIf(`What if ${nameOf(fund)} is protected, so that its work goes first?`, [protect]);
}

/** @param {Board.GroupForecast} fund */
const stopProtecting = (fund) =>
  act(`${nameOf(fund)} is no longer protected`, "group.updated", { id: fund.id, protected: false });

/** @param {Board.GroupForecast} fund */
function askToRemove(fund) {
  let fate = "It has no open tasks.";
  if (fund.open)
    fate = `It has ${count(fund.open, "open task")}. Open tasks stay in the plan, with their due times and the qualifications that they require. Cancel any that are not needed under Tasks.`;
  const remove = () => act(`${nameOf(fund)} is removed`, "group.removed", { id: fund.id });
  dialog(
    `Remove ${nameOf(fund)}?`,
    h("p", {}, fate),
    h("p.actions", {}, button("Remove it", remove, { class: "primary" }), button("Keep it", closeDialog)),
  );
}

// The event that adds a fund also changes one, so it would overwrite this.
/** @param {string} id @param {string} fundName */
async function checkIsNew(id, fundName) {
  if (!id) throw new Error("Give the fund an id.");
  const { groups } = await getBoard({ most: 0 });
  const used = [id, fundName].find((text) => text && groups.some((fund) => [fund.id, fund.name].includes(text)));
  if (used) throw new Error(`The fund ${used} exists already. To change it, choose it under Funds.`);
}

/** @param {Pick<Board.GroupForecast, "id" | "name" | "due" | "owners" | "requires">} fund */
export function editFund(fund = { id: "", name: "", owners: [], requires: [] }) {
  const shown = {
    name: fund.name ?? "",
    due: (fund.due && localInput(Date.parse(fund.due))) ?? "",
    owners: fund.owners.join(", "),
    requires: fund.requires.join(", "),
  };
  // Only what was changed is sent, or a cut-off that someone has moved meanwhile would be moved back.
  /** @param {Page.Values} values */
  const save = async (values) => {
    const id = fund.id || values.id.trim();
    if (!fund.id) await checkIsNew(id, values.name.trim());
    /** @type {Omit<Taken.GroupUpdated, "id">} */
    const changes = {};
    if (values.name !== shown.name) changes.name = values.name.trim() || null;
    if (values.due !== shown.due) changes.due = isoOf(values.due);
    if (values.owners !== shown.owners) changes.owners = listIn(values.owners).map(idOf);
    if (values.requires !== shown.requires) changes.requires = listIn(values.requires);
    if (fund.id && !Object.keys(changes).length) return closeDialog();
    await act(`${values.name.trim() || id} is saved`, "group.updated", { id, ...changes });
  };
  dialog(
    nameOf(fund) || "Add a fund",
    form(
      "Save",
      save,
      !fund.id &&
        field("Id, as its tasks give it", h("input", { name: "id", required: true, maxlength: 256, autofocus: true })),
      field("Name", h("input", { name: "name", value: shown.name })),
      field("Cut-off", h("input", { name: "due", type: "datetime-local", value: shown.due })),
      field("Owners, best first", h("input", { name: "owners", value: shown.owners })),
      field("Qualifications that its tasks require", h("input", { name: "requires", value: shown.requires })),
    ),
  );
}
