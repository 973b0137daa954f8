// Every task as a list, with actions on several at once, and what was finished.

import { act, actOnEach } from "../lib/actions.js";
import { get } from "../lib/api.js";
import { isNumber, keysOf, sure } from "../lib/checks.js";
import { button, dialog, field, form, h, input, select, table, update } from "../lib/dom.js";
import { event } from "../lib/events.js";
import { refreshSoon } from "../lib/live.js";
import { REASONS, isOverdue, isUnready, mayBeLate, waitOf } from "../lib/task-words.js";
import { clockOn, isoOf } from "../lib/times.js";
import { everyone, name, personOf, taskMatches, view } from "../lib/view.js";
import { count } from "../lib/words.js";
import { askToHoldEach } from "./task/holds.js";
import { openTask } from "./task/task-details.js";
import { askForTask, ownDue } from "./task/task-form.js";
import { showHistory } from "./task/task-history.js";

const PAGE = 200;
const FINISHED = "finished";
const FINISHED_SENT = 500;

/** @type {Record<string, { label: string, has: (task: Board.Card) => unknown }>} */
const STATES = {
  open: { label: "All open", has: () => true },
  queued: { label: "In a queue", has: (task) => !task.reason },
  unready: { label: "On hold or waiting", has: isUnready },
  deferred: { label: "Deferred", has: (task) => task.reason && !isUnready(task) },
  late: { label: "Overdue or at risk", has: isAtRisk },
  [FINISHED]: { label: "Finished lately", has: () => true },
};

/** @type {Record<string, string>} */
const ENDINGS = { completed: "Done", cancelled: "Cancelled", split: "Split" };
const filters = { state: "open", analyst: "", type: "", group: "", priority: "" };

/** @type {Set<string>} */
const chosen = new Set();
const choices = h("div.filters");
const actions = h("p.actions");
const list = h("div");

/** @type {Sent.Finished[]} */
let finished = [];
let most = PAGE;

/** @type {Page.Screen} */
export const taskList = {
  label: "Tasks",
  element: h("section.sheet.stack", {}, h("h2", {}, "Tasks"), choices, actions, list),
  load,
  wanted,
  draw,
};

/** @returns {Taken.Wanted} */
function wanted() {
  const { analyst, type, group, priority, state } = filters;
  return { analyst, type, group, priority, late: state === "late", most: most + 1 };
}

// Work that is in no queue is also at risk if it is due before it is ready, or before another shift could take it.
/** @param {Board.Card} task */
function isAtRisk(task) {
  if (mayBeLate(task)) return true;
  const due = task.due_in_seconds;
  if (!task.reason || !isNumber(due)) return false;
  if (isUnready(task)) return due <= Math.max(task.hold?.until_seconds ?? 0, task.not_before_seconds ?? 0);
  return view.board.analysts.some(({ shift }) => due <= (shift.at(-1)?.[1] ?? 0));
}

async function load() {
  if (filters.state === FINISHED) finished = await get("finished");
}

function draw() {
  const isOpen = filters.state !== FINISHED;
  const open = isOpen ? [...view.tasks.values()].filter(STATES[filters.state].has).filter(passes) : [];
  const ended = isOpen ? [] : finished.filter(passes);
  const found = isOpen ? open : ended;
  const ids = new Set(found.slice(0, most).map((task) => task.id));
  for (const id of chosen) if (!ids.has(id)) chosen.delete(id); // nothing is done to what cannot be seen
  const values = valuesToOffer(isOpen ? [...view.tasks.values()] : finished);
  update(choices, [everyone(), values, isOpen], () => drawFilters(values, isOpen));
  update(actions, [chosen.size, isOpen], () => isOpen && drawActions());
  const isCutShort = !isOpen && finished.length >= FINISHED_SENT;
  update(list, [found.slice(0, most), found.length, [...chosen], isOpen, isCutShort], () => [
    open.length > 0 && drawOpen(open.slice(0, most)),
    ended.length > 0 && drawFinished(ended.slice(0, most)),
    !found.length && h("p.quiet", {}, "There are none."),
    found.length > most && h("p", {}, button("Show more", showMore)),
    isCutShort && h("p.quiet", {}, `Only the latest ${finished.length} are searched. Reports has any task's history.`),
  ]);
}

function showMore() {
  most += PAGE;
  draw();
  refreshSoon();
}

/** @param {Board.Card | Sent.Finished} task */
function passes(task) {
  const has = {
    analyst: personOf(task),
    type: task.type,
    group: task.group,
    priority: "priority" in task ? String(task.priority) : filters.priority, // a finished task has none
  };
  return taskMatches(task) && keysOf(has).every((key) => !filters[key] || filters[key] === has[key]);
}

// A task may name a leaver, a past fund or a type that is not set up. What is chosen stays, since it still filters.
/** @param {(Board.Card | Sent.Finished)[]} tasks */
function valuesToOffer(tasks) {
  /** @param {(string | null | undefined)[]} values */
  const distinct = (values) =>
    [...new Set(values.flatMap((value) => value || []))].sort((a, b) => a.localeCompare(b, [], { numeric: true }));
  return {
    analyst: distinct([filters.analyst, ...view.analysts.keys(), ...tasks.map(personOf)]),
    type: distinct([filters.type, ...view.board.types, ...tasks.map((task) => task.type)]),
    priority: distinct([filters.priority, "1", "2", "3", ...view.board.priorities.map(String)]),
    group: distinct([filters.group, ...view.fundNames.keys(), ...tasks.map((task) => task.group)]),
  };
}

/** @param {ReturnType<typeof valuesToOffer>} offered @param {boolean} isOpen */
function drawFilters(offered, isOpen) {
  /** @param {string} label @param {keyof typeof filters} key @param {Page.Option[]} options */
  const filter = (label, key, options) => {
    /** @param {Page.From<HTMLSelectElement>} event */
    const onchange = ({ target }) => {
      filters[key] = target.value;
      draw();
      refreshSoon();
    };
    return field(label, select(key, options, filters[key], { onchange, "data-key": `filter:${key}` }));
  };
  /** @param {string[]} values */
  const any = (values) => [["", "Any"], ...values.map((value) => [value, value])];
  return [
    filter(
      "Show",
      "state",
      Object.entries(STATES).map(([key, { label }]) => [key, label]),
    ),
    filter("Person", "analyst", [["", "Anyone"], ...offered.analyst.map((id) => [id, name(id)])]),
    filter("Type", "type", any(offered.type)),
    isOpen && filter("Priority", "priority", any(offered.priority)),
    offered.group.length > 0 && filter("Fund", "group", any(offered.group)),
  ];
}

const chosenTasks = () => [...chosen].flatMap((id) => view.tasks.get(id) ?? []);

/** @param {string} done @param {(id: string) => Api.Event} eventFor @param {(task: Page.Card) => boolean} [isSo] */
const each = (done, eventFor, isSo) => actOnEach(done, chosenTasks(), eventFor, isSo);

/** @param {string} analyst */
function giveEach(analyst) {
  return each(
    `pinned to ${name(analyst)}`,
    (id) => event("task.pinned", { id, analyst }),
    (task) => task.pinned_to === analyst,
  );
}

/** @param {string} typed */
function setEachPriority(typed) {
  const priority = Number(typed);
  return each(
    `now priority ${priority}`,
    (id) => event("task.updated", { id, priority }),
    (task) => (task.stated_priority ?? task.priority) === priority,
  );
}

// Clearing a fund's cut-off from a task is sent, so that the service says why it cannot be done.
/** @param {string} typed */
function setEachDue(typed) {
  let done = "cleared of a due time";
  if (typed) done = `now due ${clockOn(Date.parse(typed), view.now)}`;
  return each(
    done,
    (id) => event("task.updated", { id, due: isoOf(typed) }),
    (task) => !task.is_due_by_cut_off && ownDue(task) === typed,
  );
}

function resumeEach() {
  return each(
    "resumed",
    (id) => event("task.resumed", { id }),
    (task) => !task.hold,
  );
}

function drawActions() {
  const some = count(chosen.size, "task");
  /** @param {string} label @param {() => unknown} doing */
  const action = (label, doing) =>
    button(label, doing, { class: "managing", disabled: !chosen.size, "data-key": label });
  /** @param {string} title @param {HTMLElement} control @param {(value: string) => unknown} doing */
  const ask = (title, control, doing) => () =>
    dialog(
      `${title}: ${some}`,
      form("Save", ({ value }) => doing(value), field(title, control)),
    );
  const priority = input("value", { type: "number", min: 1, max: 20, value: 1, required: true });
  return [
    button("Add task", askForTask, { class: "primary managing" }),
    h("span.quiet.managing", { role: "status" }, chosen.size ? `${some} chosen` : "Tick tasks to act on several"),
    action("Give to…", ask("Give to", select("value", everyone(), null), giveEach)),
    action("Priority…", ask("Priority", priority, setEachPriority)),
    action("Due…", ask("Due", input("value", { type: "datetime-local" }), setEachDue)),
    action("Hold…", () => askToHoldEach(chosenTasks())),
    action("Resume", resumeEach),
    // With no analyst named, each counts for whoever has it.
    action("Mark done", () => each("done", (id) => event("task.completed", { id }))),
    action("Cancel", () => each("cancelled", (id) => event("task.cancelled", { id }))),
  ];
}

/** @param {string} label @param {string[]} ids */
function box(label, ids) {
  /** @param {Page.From} event */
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

/** @param {Board.Card[]} tasks */
function drawOpen(tasks) {
  /** @param {number} [seconds] */
  const at = (seconds) => isNumber(seconds) && clockOn(view.now + 1000 * seconds, view.now);
  /** @param {Board.Card} task */
  const where = (task) => {
    if (task.reason)
      return [waitOf(task, view.now) || REASONS[task.reason], task.last_with && ` (last with ${name(task.last_with)})`];
    return `${name(sure(view.assignees.get(task.id)))}, ${task.in_hand ? "in hand" : `from ${at(task.start_seconds)}`}${task.pinned_to ? ", pinned" : ""}`;
  };
  /** @param {Board.Card} task */
  const row = (task) => [
    box(`Choose ${task.id}`, [task.id]),
    button(task.id, () => openTask(task.id), { class: "name", "data-key": `task:${task.id}` }),
    task.title,
    task.type,
    task.group,
    task.priority,
    h(isOverdue(task) ? "span.error" : "span", {}, at(task.due_in_seconds)),
    where(task),
  ];
  const all = box(
    `Choose all ${tasks.length}`,
    tasks.map((task) => task.id),
  );
  return table([all, "Task", "Title", "Type", "Fund", "Priority", "Due", "Where it is"], tasks.map(row));
}

/** @param {Sent.Finished[]} tasks */
function drawFinished(tasks) {
  /** @param {Sent.Finished} task */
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
