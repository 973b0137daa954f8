// Every task as a list, with actions on several at once, and what was finished.

import { get } from "../lib/api.js";
import { button, dialog, field, form, h, input, select, table, update } from "../lib/dom.js";
import { event } from "../lib/events.js";
import { act, actAll, refreshSoon } from "../lib/live.js";
import { REASONS, isUnready, waitOf } from "../lib/task-words.js";
import { clockOn, isoOf } from "../lib/times.js";
import { everyone, name, taskMatches, view } from "../lib/view.js";
import { count } from "../lib/words.js";
import { askToHold } from "./task/holds.js";
import { openTask } from "./task/task-details.js";
import { askForTask } from "./task/task-form.js";
import { showHistory } from "./task/task-history.js";

const PAGE = 200;
const FINISHED = "finished";
const STATES = {
  open: { label: "All open", has: () => true },
  queued: { label: "In a queue", has: (task) => !task.reason },
  unready: { label: "On hold or waiting", has: isUnready },
  deferred: { label: "Deferred", has: (task) => task.reason && !isUnready(task) },
  late: { label: "Overdue or at risk", has: (task) => task.due_in_seconds <= 0 || task.on_time_probability < 0.8 },
  [FINISHED]: { label: "Finished lately", has: () => true },
};
const ENDINGS = { completed: "Done", cancelled: "Cancelled", split: "Split" };
const filters = { state: "open", analyst: "", type: "", group: "", priority: "" };
const chosen = new Set();
const choices = h("div.filters");
const actions = h("p.actions");
const list = h("div");
let finished = [];
let most = PAGE;

export const taskList = {
  label: "Tasks",
  element: h("section.sheet.stack", {}, h("h2", {}, "Tasks"), choices, actions, list),
  load,
  wanted,
  draw,
};

function wanted() {
  const { type, group, priority, state } = filters;
  return { type, group, priority, late: state === "late", most: most + 1 };
}

async function load() {
  if (filters.state === FINISHED) finished = await get("finished");
}

function draw() {
  const isOpen = filters.state !== FINISHED;
  const all = isOpen ? [...view.tasks.values()] : finished;
  const found = all.filter(passes);
  const ids = new Set(found.slice(0, most).map((task) => task.id));
  for (const id of chosen) if (!ids.has(id)) chosen.delete(id); // nothing is done to what cannot be seen
  const groups = view.board.groups.map((group) => group.id).sort();
  update(choices, [everyone(), view.board.types, groups], () => drawFilters(groups));
  update(actions, [chosen.size, isOpen], () => isOpen && drawActions());
  update(list, [found.slice(0, most), found.length, [...chosen], isOpen], () => [
    found.length ? (isOpen ? drawOpen : drawFinished)(found.slice(0, most)) : h("p.quiet", {}, "There are none."),
    found.length > most && h("p", {}, button("Show more", showMore)),
  ]);
}

function showMore() {
  most += PAGE;
  draw();
  refreshSoon();
}

function passes(task) {
  const has = {
    analyst: view.assignees.get(task.id) ?? task.analyst,
    type: task.type,
    group: task.group,
    priority: String(task.priority),
  };
  return (
    STATES[filters.state].has(task) &&
    taskMatches(task) &&
    Object.keys(has).every((key) => !filters[key] || filters[key] === has[key])
  );
}

function drawFilters(groups) {
  const filter = (label, key, options) => {
    const onchange = ({ target }) => {
      filters[key] = target.value;
      draw();
      refreshSoon();
    };
    return field(label, select(key, options, filters[key], { onchange, "data-key": `filter:${key}` }));
  };
  const any = (values) => [["", "Any"], ...values.map((value) => [value, value])];
  return [
    filter(
      "Show",
      "state",
      Object.entries(STATES).map(([key, { label }]) => [key, label]),
    ),
    filter("Person", "analyst", [["", "Anyone"], ...everyone()]),
    filter("Type", "type", any(view.board.types)),
    filter("Priority", "priority", any(["1", "2", "3"])),
    groups.length > 0 && filter("Fund", "group", any(groups)),
  ];
}

function drawActions() {
  const some = count(chosen.size, "task");
  const each = (said, type, data = {}, ids = [...chosen]) =>
    actAll(
      `${some} ${said}`,
      ids.map((id) => event(type, { id, ...data })),
    );
  const action = (label, doing) => button(label, doing, { disabled: !chosen.size, "data-key": label });
  const ask = (title, control, doing) => () =>
    dialog(
      `${title}: ${some}`,
      form("Save", ({ value }) => doing(value), field(title, control)),
    );
  return [
    button("Add task", askForTask, { class: "primary" }),
    h("span.quiet", { role: "status" }, chosen.size ? `${some} chosen` : "Tick tasks to act on several"),
    action(
      "Give to…",
      ask("Give to", select("value", everyone()), (analyst) =>
        each(`pinned to ${name(analyst)}`, "task.pinned", { analyst }),
      ),
    ),
    action(
      "Priority…",
      ask("Priority", input("value", { type: "number", min: 1, max: 20, value: 1, required: true }), (value) =>
        each(`now priority ${value}`, "task.updated", { priority: Number(value) }),
      ),
    ),
    action(
      "Due…",
      ask("Due", input("value", { type: "datetime-local" }), (value) =>
        each("changed", "task.updated", { due: isoOf(value) }),
      ),
    ),
    action("Hold…", () => askToHold(...chosen)),
    action("Resume", () => each("resumed", "task.resumed")),
    action("Mark done", () => each("done", "task.completed")),
    action("Cancel", () => each("cancelled", "task.cancelled")),
  ];
}

function box(label, ids) {
  const onchange = ({ target }) => {
    for (const id of ids) chosen[target.checked ? "add" : "delete"](id);
    draw();
  };
  return h("input", {
    type: "checkbox",
    "aria-label": label,
    "data-key": label,
    checked: ids.every((id) => chosen.has(id)),
    onchange,
  });
}

function drawOpen(tasks) {
  const at = (seconds) => Number.isFinite(seconds) && clockOn(view.now + 1000 * seconds, view.now);
  const where = (task) => {
    if (task.reason) return waitOf(task, view.now) || REASONS[task.reason];
    return `${name(view.assignees.get(task.id))}, ${task.in_hand ? "in hand" : `from ${at(task.start_seconds)}`}${task.pinned_to ? ", pinned" : ""}`;
  };
  const row = (task) => [
    box(`Choose ${task.id}`, [task.id]),
    button(task.id, () => openTask(task.id), { class: "name", "data-key": `task:${task.id}` }),
    task.title,
    task.type,
    task.group,
    task.priority,
    h(task.due_in_seconds <= 0 ? "span.error" : "span", {}, at(task.due_in_seconds)),
    where(task),
  ];
  const all = box(
    `Choose all ${tasks.length}`,
    tasks.map((task) => task.id),
  );
  return table([all, "Task", "Title", "Type", "Fund", "Priority", "Due", "Where it is"], tasks.map(row));
}

function drawFinished(tasks) {
  const row = ({ id, title, type, group, ending, at, analyst }) => [
    button(id, () => showHistory(id), { class: "name" }),
    title,
    type,
    group,
    ENDINGS[ending],
    analyst && name(analyst),
    at && clockOn(Date.parse(at), view.now),
    ending !== "split" &&
      button("Reopen", () => act(`${id} is open again`, "task.reopened", { id }), { "aria-label": `Reopen ${id}` }),
  ];
  return table(["Task", "Title", "Type", "Fund", "Ending", "By", "When", ""], tasks.map(row));
}
