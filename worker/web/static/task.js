// One task: why it is where it is, and what a manager can do about it.

import { get } from "./api.js";
import { awaiting, button, closeDialog, dialog, field, form, h, table } from "./dom.js";
import { holdButton, linkOf } from "./holds.js";
import { act } from "./live.js";
import { idOf, name, view } from "./view.js";
import { about, facts, isoOf, listIn, localInput, percent, points, rulesOf, signed } from "./words.js";

const alternatives = (id, query = "") => get(`tasks/${encodeURIComponent(id)}/alternatives${query}`);

export const draggable = (id) => ({
  draggable: "true",
  "data-key": `task:${id}`,
  ondragstart: (event) => {
    view.dragged = id;
    event.dataTransfer.setData("text/plain", id);
  },
  ondragend: () => (view.dragged = null),
});

export function openTask(id) {
  const task = view.tasks.get(id);
  const assignee = view.assignees.get(id);
  dialog(id,
    h("p", {}, h("b", {}, about(task)), task.title && ` (${task.type})`),
    h("p", {}, assignee ? `With ${name(assignee)}: ` : "", facts(task, view.now), "."),
    h("p", {}, rulesOf(task, name), " ", linkOf(task)),
    h("p.actions", {},
      assignee && !task.in_hand && !task.next && button("Do next", () => act(`${id} is ${name(assignee)}'s next task`, "task.pinned", { id, analyst: assignee, next: true })),
      holdButton(task),
      task.pinned_to && button("Unpin", () => act(`${id} may move again`, "task.unpinned", { id })),
      task.priority > 1 && button("Escalate to priority 1", () => act(`${id} is now priority 1`, "task.updated", { id, priority: 1 })),
      button("Rules…", () => editRules(task)),
      button("Split…", () => askToSplit(id)),
      button("Cancel task…", () => askToCancel(id)),
    ),
    h("h3", {}, assignee ? "Why this person?" : "Who could take it?"),
    awaiting("Weighing the alternatives…", alternatives(id).then((found) => ranking(task, found))),
  );
}

function ranking(task, found) {
  if (!found.length) return h("p", {}, "The team has no analysts.");
  const row = (one) => {
    if (one.cannot) return [name(one.analyst), h("td.quiet", { colspan: 5 }, `Cannot: ${one.cannot}`)];
    const pin = task.pinned_to !== one.analyst &&
      button(one.current ? "Pin here" : "Give", () => showMove(task.id, one), { "aria-label": `${one.current ? "Pin to" : "Give to"} ${name(one.analyst)}` });
    const who = [h(one.current ? "b" : "span", {}, name(one.analyst)), one.notes.map((note) => h("small.note", {}, note))];
    if (one.current) return [who, percent(one.probability), h("td.quiet", { colspan: 3 }, "Has it now"), pin];
    return [who, percent(one.probability), points(one.completion_change), signed(one.well_being_change), signed(one.objective_change), pin];
  };
  const [best] = found;
  const better = found.some((one) => one.current) && !best.current && !best.cannot;
  const kept = task.pinned_to ? "it is pinned" : task.in_hand || task.progress ? "it is started" : "the gain has not been worth a move";
  return [
    h("p.quiet", {}, better ? `${name(best.analyst)} would score better, but ${kept}.` : "Best first."),
    table(["Analyst", "Task finished", "Their chance to finish", "Their well-being", "Plan score", ""], found.map(row)),
  ];
}

export function confirmMove(id, analyst) {
  const found = alternatives(id, `?analyst=${encodeURIComponent(analyst)}`);
  dialog(`Give ${id} to ${name(analyst)}?`, awaiting("Working out the effect…", found.then(([one]) => effect(id, one))));
}

const showMove = (id, one) => dialog(`Give ${id} to ${name(one.analyst)}?`, effect(id, one));

function effect(id, one) {
  const who = name(one.analyst);
  if (one.cannot) return h("p.error", { role: "alert" }, `${who} cannot take it: ${one.cannot}.`);
  const confirm = () => act(`${id} is pinned to ${who}`, "task.pinned", { id, analyst: one.analyst });
  return [
    h("ul", {},
      h("li", {}, `Chance that it is finished: ${percent(one.probability)}`),
      h("li", {}, `${who}'s chance of finishing everything: ${points(one.completion_change)}`),
      h("li", {}, `${who}'s well-being: ${signed(one.well_being_change)}`),
      h("li", {}, `Plan score: ${signed(one.objective_change)}`),
      one.notes.map((note) => h("li", {}, `${who} ${note}`)),
      one.defers.length > 0 && h("li", {}, `To make room, these are deferred: ${one.defers.join(", ")}`),
    ),
    h("p.quiet", {}, "It stays pinned until you unpin it. A search may then move other work round it."),
    h("p.actions", {}, button("Confirm", confirm, { class: "primary", autofocus: true }), button("Leave it", closeDialog)),
  ];
}

const RULES = {
  group: { label: "Fund", read: (text) => text.trim() || null },
  after: { label: "After these tasks", read: listIn },
  checks: { label: "Checks this task (four eyes)", read: (text) => text.trim() || null },
  not_by: { label: "Not by these people", read: (text) => listIn(text).map(idOf) },
  requires: { label: "Requires these qualifications", read: listIn },
  not_before: { label: "Not before", read: isoOf, type: "datetime-local" },
};
const ruleFields = (shown = {}) => Object.entries(RULES).map(([key, rule]) => field(rule.label, h("input", { name: key, type: "type" in rule && rule.type, value: shown[key] })));
const changedRules = (values, shown = {}) => Object.fromEntries(Object.entries(RULES).filter(([key]) => values[key] !== (shown[key] ?? "")).map(([key, { read }]) => [key, read(values[key])]));

function editRules(task) {
  const shown = Object.fromEntries(Object.keys(RULES).map((key) => [key, [task[key] ?? []].flat().join(", ")]));
  if (Number.isFinite(task.not_before_seconds)) shown.not_before = localInput(view.now + 1000 * task.not_before_seconds + 500);
  const save = (values) => {
    const changes = changedRules(values, shown);
    return Object.keys(changes).length ? act("The rules are saved", "task.updated", { id: task.id, ...changes }) : closeDialog();
  };
  dialog(`Rules for ${task.id}`, form("Save", save, ruleFields(shown)));
}

function askToSplit(id) {
  const parts = h("input", { name: "parts", type: "number", min: 2, max: 100, value: 2, required: true, autofocus: true });
  const split = (values) => act(`${id} is split`, "task.split", { id, parts: Number(values.parts) });
  dialog(`Split ${id}`, h("p", {}, "The parts share the work that is left, and can go to different people."), form("Split", split, field("Parts", parts)));
}

function askToCancel(id) {
  const cancel = button("Cancel the task", () => act(`${id} is cancelled`, "task.cancelled", { id }), { class: "primary" });
  dialog(`Cancel ${id}?`, h("p", {}, "Nobody will do it."), h("p.actions", {}, cancel, button("Keep it", closeDialog, { autofocus: true })));
}

export function askForTask() {
  if (!view.board?.types.length) throw new Error("The team has no task types yet. Send them with evenhand send.");
  const add = ({ id, type, priority, title, due, ...rules }) => {
    if (view.tasks.has(id)) throw new Error(`${id} is an open task already. Give the new one its own id.`);
    const extras = { ...(title && { title }), ...(due && { due: new Date(due).toISOString() }) };
    return act(`${id} is added`, "task.arrived", { id, type, priority: Number(priority), ...extras, ...changedRules(rules) });
  };
  dialog("Add a task", form("Add", add,
    field("Title", h("input", { name: "title", autofocus: true })),
    field("Type", h("select", { name: "type" }, view.board.types.map((type) => h("option", { value: type }, type)))),
    field("Priority (1 is most urgent)", h("input", { name: "priority", type: "number", min: 1, max: 20, value: 2, required: true })),
    field("Due (optional)", h("input", { name: "due", type: "datetime-local" })),
    field("Id", h("input", { name: "id", required: true, maxlength: 256, value: `added-${Date.now().toString(36).slice(-6)}` })),
    h("details", {}, h("summary", {}, "Fund, order and who may do it"), ruleFields()),
  ));
}
