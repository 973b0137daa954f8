// The board's summary, deferred tasks and history.

import { h } from "./dom.js";
import { draggable, openTask } from "./task.js";
import { matches, name, shortId, taskMatches, view } from "./view.js";
import { CAUSES, REASONS, about, change, clockOn, timeOutlook, urgentOutlook, waitOf, workOutlook } from "./words.js";

const SIGNS = { good: "✓", warn: "!", bad: "✕", plain: "i" };
const SAID_ELSEWHERE = new Set([
  "overload",
  "underload",
  ...Object.keys(REASONS).filter((reason) => reason !== "blocked"),
]);

export function drawSummary({ summary, warnings }) {
  const card = (tone = "plain", headline = "", detail = "") =>
    h(
      `div.card.${tone}`,
      {},
      h("h2", {}, h("span.sign", { "aria-hidden": "true" }, SIGNS[tone]), headline),
      h("p", {}, detail),
    );
  return [
    [urgentOutlook, timeOutlook, workOutlook].map((outlook) => card(...outlook(summary))),
    warnings.filter(({ code }) => !SAID_ELSEWHERE.has(code)).map(({ message }) => h("p.warning", {}, "⚠ ", message)),
  ];
}

export function drawDeferred(deferred) {
  const found = deferred.filter(taskMatches);
  const chip = (task) =>
    h(
      `button.task.p${Math.min(task.priority, 3)}`,
      { type: "button", title: `${task.id}: ${about(task)}`, onclick: () => openTask(task.id), ...draggable(task.id) },
      h("b", {}, task.pinned_to && "⚑ ", shortId(task.id)),
      h(
        "small",
        {},
        `P${task.priority} · `,
        task.offered_to ? `offered to ${name(task.offered_to)}` : waitOf(task, view.now) || about(task),
      ),
    );
  const group = ([reason, text]) => {
    const tasks = found.filter((task) => task.reason === reason);
    const all = view.board.deferred_counts[reason];
    const more =
      all > tasks.length && h("p.quiet", {}, `And ${(all - tasks.length).toLocaleString()} more. Search to find one.`);
    return (
      tasks.length > 0 && [h("h3", {}, `${text} (${all?.toLocaleString()})`), h("div.chips", {}, tasks.map(chip)), more]
    );
  };
  const count = view.board.summary.deferred_tasks;
  const none = h("p.quiet", {}, count ? "None matches." : "Every open task is in a queue.");
  return [
    h("h2", {}, `Not in a queue (${count.toLocaleString()})`),
    found.length ? Object.entries(REASONS).map(group) : none,
  ];
}

const until = (windows) =>
  windows?.length ? `hours, ending ${clockOn(Date.parse(windows.at(-1).end), view.now)}` : "hours";
const between = (data) =>
  ["from", "until"].map((end) => (data[end] ? ` ${end} ${clockOn(Date.parse(data[end]), view.now)}` : "")).join("");
const ACTIONS = {
  "task.pinned": (data) => `pinned ${data.id} to ${name(data.analyst)}${data.next ? ", to do next" : ""}`,
  "task.held": (data) => `put ${data.id} on hold${between(data)}`,
  "task.resumed": (data) => `resumed ${data.id}`,
  "group.updated": (data) => `updated fund ${data.id}`,
  "task.unpinned": (data) => `unpinned ${data.id}`,
  "task.arrived": (data) => `added ${data.id}${data.pinned_to ? `, pinned to ${name(data.pinned_to)}` : ""}`,
  "task.progressed": (data) =>
    `reported ${name(data.analyst)} ${data.progress === 1 ? "finishing" : "working on"} ${data.id}`,
  "task.completed": (data) => `reported ${data.id} done${data.analyst ? ` by ${name(data.analyst)}` : ""}`,
  "task.updated": (data) => (data.priority ? `made ${data.id} priority ${data.priority}` : `changed ${data.id}`),
  "task.cancelled": (data) => `cancelled ${data.id}`,
  "task.reopened": (data) => `${data.rejoin ? "joined the parts of" : "reopened"} ${data.id}`,
  "task.split": (data) => `split ${data.id} into ${data.parts}`,
  "task.declined": (data) =>
    `${data.withdrawn ? "withdrew the decline of" : "declined"} ${data.id} for ${name(data.analyst)}`,
  "analyst.updated": (data) => `updated ${name(data.id)}'s profile`,
  "analyst.removed": (data) => `removed ${name(data.id)}`,
  "analyst.availability_changed": (data) =>
    data.windows?.length === 0
      ? `cleared ${name(data.id)}'s hours${between(data)}`
      : `set ${name(data.id)}'s ${until(data.windows)}`,
  "analyst.pattern_changed": (data) => `set ${name(data.id)}'s usual week`,
  "analyst.absent": (data) => `marked ${name(data.id)} absent${between(data)}`,
  "analyst.returned": (data) => `marked ${name(data.id)} as back${between(data)}`,
  "clock.ticked": () => "set the team's clock",
  "team.configured": (data) =>
    `set ${
      Object.keys(data.settings ?? {})
        .slice(0, 4)
        .join(", ") || "up the team"
    }`,
  "plan.requested": () => "asked for a search",
  "plan.approved": (data) => `approved proposal ${data.proposal}`,
  "plan.rejected": (data) => `rejected proposal ${data.proposal}`,
};
const SENDERS = new Map([
  ["evenhand-board", "The board"],
  ["evenhand-desk", "An analyst's page"],
  ["evenhand-file", "A spreadsheet"],
]);

export const sender = (by) => SENDERS.get(by) ?? by;

export function described(type, data) {
  const kind = type.replace("evenhand.", "");
  const isReadable = Object.keys(data).length > 0 || kind === "plan.requested"; // a very large event comes without its data
  return ((isReadable && ACTIONS[kind]?.(data)) || `sent ${kind}`) + (data.reason ? `: ${data.reason}` : "");
}

export function drawHistory({ actions, revisions }) {
  const revised = ({ time, cause, changes, count, fates }) => ({
    time,
    who: CAUSES[cause] ?? cause,
    what:
      changes
        .slice(0, 4)
        .map((one) => change(one, name, fates[one.task]))
        .join("; ") + (count > 4 ? `; and ${count - 4} more` : ""),
  });
  const acted = ({ time, by, type, data }) => ({ time, who: sender(by), what: described(type, data), person: true });
  const entries = [...revisions.filter(({ count }) => count).map(revised), ...actions.map(acted)].filter(
    ({ who, what }) => matches(who, what),
  );
  entries.sort((a, b) => Date.parse(b.time) - Date.parse(a.time));
  const item = ({ time, who, what, person }) =>
    h(
      "li",
      {},
      h("time", {}, clockOn(Date.parse(time), view.now)),
      h("span", {}, h(person ? "b" : "i", {}, who), person ? " " : ": ", what),
    );
  return [
    h("h2", {}, "Recent changes"),
    entries.length ? h("ol.history", {}, entries.map(item)) : h("p.quiet", {}, "None."),
  ];
}
