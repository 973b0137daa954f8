// A task's fields, for adding one or changing it.

import { act } from "../../lib/actions.js";
import { isNumber } from "../../lib/checks.js";
import { closeDialog, dialog, field, form, h, input, select } from "../../lib/dom.js";
import { clockOn, isoOf, localInput } from "../../lib/times.js";
import { idOf, view } from "../../lib/view.js";
import { listIn } from "../../lib/words.js";

/** @param {string} typed */
const text = (typed) => typed.trim() || null;

/** @param {string} typed */
const scoresIn = (typed) =>
  Object.fromEntries(
    listIn(typed)
      .map((pair) => pair.split("="))
      .map(([name, score]) => [name.trim(), Number(score)]),
  );

/** @param {number | null} [seconds] */
const time = (seconds) => (isNumber(seconds) ? localInput(view.now + 1000 * seconds + 500) : "");

// Its fund's cut-off is left out of the field, so that it goes on following the fund.
/** @param {Partial<Page.Card>} task */
export function ownDue(task) {
  if (task.is_due_by_cut_off) return "";
  return time(task.due_in_seconds);
}

/** @param {Board.Card} task */
function aboutCutOff({ is_due_by_cut_off: isDueByCutOff, due_in_seconds: due }) {
  if (!isDueByCutOff || !isNumber(due)) return null;
  const cutOff = clockOn(view.now + 1000 * due, view.now);
  return h("p.quiet", {}, `It is due at its fund's cut-off, ${cutOff}. Fill in Due only to give it a time of its own.`);
}

/** @param {number} min @param {number | null} max @param {number | "any"} step */
const number = (min, max, step) => ({ type: "number", min, max, step });

/** @typedef {Omit<Taken.TaskUpdated, "id">} Changes */

/**
 * @template Value
 * @typedef {object} Field
 * @property {string} label
 * @property {(typed: string) => Value} read
 * @property {(task: Partial<Board.Card>) => unknown} [show] If not as the task has it.
 * @property {Page.Attributes} [control]
 */

/** @type {{ [Key in keyof Changes]: Field<Changes[Key]> }} */
const FIELDS = {
  title: { label: "Title", read: text, control: { autofocus: true } },
  type: { label: "Type", read: text },
  priority: {
    label: "Priority (1 is most urgent)",
    read: Number,
    show: (task) => task.stated_priority ?? task.priority,
    control: { ...number(1, 20, 1), required: true },
  },
  due: {
    label: "Due (optional)",
    read: isoOf,
    show: ownDue,
    control: { type: "datetime-local" },
  },
  group: { label: "Fund (optional)", read: text },
  incident: { label: "Incident, if other tasks have the same cause (optional)", read: text },
  complexity: {
    label: "Size (1 is usual for its type)",
    read: Number,
    control: { ...number(0.01, null, "any"), required: true },
  },
  precision: {
    label: "Chance that it is a real error, 0 to 1",
    read: (typed) => (typed ? Number(typed) : null),
    control: number(0, 1, "any"),
  },
  url: { label: "Link", read: text, control: { type: "url" } },
  labels: { label: "Labels", read: listIn },
  not_before: {
    label: "Not before",
    read: isoOf,
    show: (task) => time(task.not_before_seconds),
    control: { type: "datetime-local" },
  },
  after: { label: "After these tasks", read: listIn },
  checks: { label: "Checks this task (four eyes)", read: text },
  not_by: { label: "Not by these people", read: (typed) => listIn(typed).map(idOf) },
  requires: { label: "Requires these qualifications", read: listIn },
  scores: {
    label: "Your own scores, such as variety=0.8",
    read: scoresIn,
    show: (task) => Object.entries(task.scores ?? {}).map((pair) => pair.join("=")),
  },
};
const ALWAYS_SHOWN = 5;

/** @param {Partial<Board.Card>} task */
function shownOf(task) {
  /** @type {Record<string, unknown>} */
  const stated = task;
  const shown = Object.entries(FIELDS).map(([key, { show }]) => ({ key, value: show?.(task) ?? stated[key] }));
  return Object.fromEntries(shown.map(({ key, value }) => [key, [value].flat().join(", ")]));
}

/** @param {Page.Values} shown @param {boolean} isOpen */
function controls(shown, isOpen) {
  const types = [...new Set([shown.type, ...view.board.types])].map((type) => [type, type]);
  /** @param {string} key @param {Page.Attributes} [attributes] */
  const controlFor = (key, attributes) =>
    key === "type" ? select(key, types, shown.type) : input(key, { ...attributes, value: shown[key] });
  const fields = Object.entries(FIELDS).map(([key, { label, control }]) => field(label, controlFor(key, control)));
  return [
    h("div.fields", {}, fields.slice(0, ALWAYS_SHOWN)),
    h(
      "details",
      { open: isOpen },
      h("summary", {}, "Size, order and who may do it"),
      h("div.fields", {}, fields.slice(ALWAYS_SHOWN)),
    ),
  ];
}

/** @param {Page.Values} values @param {Page.Values} shown @returns {Changes} */
function changesIn(values, shown) {
  const changed = Object.entries(FIELDS).filter(([key]) => values[key] !== shown[key]);
  return Object.fromEntries(changed.map(([key, { read }]) => [key, read(values[key])]));
}

/** @param {Board.Card} task */
export function editTask(task) {
  const shown = shownOf(task);
  /** @param {Page.Values} values */
  const save = (values) => {
    const changes = changesIn(values, shown);
    return Object.keys(changes).length
      ? act(`${task.id} is changed`, "task.updated", { id: task.id, ...changes })
      : closeDialog();
  };
  dialog(`Edit ${task.id}`, form("Save", save, aboutCutOff(task), controls(shown, true)));
}

export function askForTask() {
  if (!view.board.types.length) throw new Error("Add a kind of work first, under Types.");
  const shown = shownOf({ type: view.board.types[0], priority: 2, complexity: 1 });
  /** @param {Page.Values} values */
  const add = ({ id, ...values }) => {
    if (view.tasks.has(id)) throw new Error(`${id} is an open task already. Give the new one its own id.`);
    // The form lets none of the fields be empty that a new task needs.
    const given = /** @type {Partial<Taken.TaskArrived>} */ (changesIn(values, shown));
    return act(`${id} is added`, "task.arrived", { id, type: shown.type, ...given });
  };
  const id = input("id", { required: true, maxlength: 256, value: `added-${Date.now().toString(36).slice(-6)}` });
  dialog("Add a task", form("Add", add, controls(shown, false), field("Id", id)));
}
