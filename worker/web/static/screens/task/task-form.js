// A task's fields, for adding one or changing it.

import { closeDialog, dialog, field, form, h, input, select } from "../../lib/dom.js";
import { act } from "../../lib/live.js";
import { isoOf, localInput } from "../../lib/times.js";
import { idOf, view } from "../../lib/view.js";
import { listIn } from "../../lib/words.js";

const text = (typed) => typed.trim() || null;
const scoresIn = (typed) =>
  Object.fromEntries(
    listIn(typed)
      .map((pair) => pair.split("="))
      .map(([name, score]) => [name.trim(), Number(score)]),
  );
const time = (seconds) => (Number.isFinite(seconds) ? localInput(view.now + 1000 * seconds + 500) : "");
const number = (min, max, step) => ({ type: "number", min, max, step });

// Each has a label, how to read what was typed, and how to show what a task has if not as it is.
/** @type {Record<string, {label: string, read: Function, show?: Function, control?: object}>} */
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
    show: (task) => time(task.due_in_seconds),
    control: { type: "datetime-local" },
  },
  group: { label: "Fund (optional)", read: text },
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

function shownOf(task) {
  const shown = (key) => [FIELDS[key].show?.(task) ?? task[key]].flat().join(", ");
  return Object.fromEntries(Object.keys(FIELDS).map((key) => [key, shown(key)]));
}

function controls(shown, isOpen) {
  const types = [...new Set([shown.type, ...view.board.types])].map((type) => [type, type]);
  const control = (key) =>
    key === "type" ? select(key, types, shown.type) : input(key, { ...FIELDS[key].control, value: shown[key] });
  const fields = Object.entries(FIELDS).map(([key, { label }]) => field(label, control(key)));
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

function changesIn(values, shown) {
  const changed = Object.entries(FIELDS).filter(([key]) => values[key] !== shown[key]);
  return Object.fromEntries(changed.map(([key, { read }]) => [key, read(values[key])]));
}

export function editTask(task) {
  const shown = shownOf(task);
  const save = (values) => {
    const changes = changesIn(values, shown);
    return Object.keys(changes).length
      ? act(`${task.id} is changed`, "task.updated", { id: task.id, ...changes })
      : closeDialog();
  };
  dialog(`Edit ${task.id}`, form("Save", save, controls(shown, true)));
}

export function askForTask() {
  if (!view.board.types.length) throw new Error("Add a kind of work first, under Types.");
  const shown = shownOf({ type: view.board.types[0], priority: 2, complexity: 1 });
  const add = ({ id, ...values }) => {
    if (view.tasks.has(id)) throw new Error(`${id} is an open task already. Give the new one its own id.`);
    return act(`${id} is added`, "task.arrived", { id, type: shown.type, ...changesIn(values, shown) });
  };
  const id = input("id", { required: true, maxlength: 256, value: `added-${Date.now().toString(36).slice(-6)}` });
  dialog("Add a task", form("Add", add, controls(shown, false), field("Id", id)));
}
