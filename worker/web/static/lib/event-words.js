// What is said of an event, of who sent it, and of a change to the plan.

import { FILE_SOURCE } from "./events.js";
import { fieldInWords } from "./task-words.js";
import { clockOn, fromUntil } from "./times.js";
import { name, view } from "./view.js";
import { someOf } from "./words.js";

/** @param {Taken.Window[]} [windows] */
const until = (windows) =>
  windows?.length ? `hours, ending ${clockOn(Date.parse(windows[windows.length - 1].end), view.now)}` : "hours";

/** @param {string} word @param {string | null} [time] */
const bound = (word, time) => (time ? ` ${word} ${clockOn(Date.parse(time), view.now)}` : "");

/** @param {Pick<Taken.AnalystAbsent, "from" | "until">} data */
function between({ from, until }) {
  if (from && until) return ` ${fromUntil(Date.parse(from), Date.parse(until), view.now)}`;
  return bound("from", from) + bound("until", until);
}

/** @param {Taken.TaskUpdated} data */
function edited({ id, priority, ...rest }) {
  const fields = someOf(Object.keys(rest).map(fieldInWords));
  if (!priority) return fields ? `changed the ${fields} of ${id}` : `changed ${id}`;
  return `made ${id} priority ${priority}${fields && ` and changed its ${fields}`}`;
}

/** @param {Taken.GroupUpdated} data */
function fundChanged({ id, protected: isProtected, ...rest }) {
  const updated = `updated fund ${id}${bound("with its cut-off at", rest.due)}`;
  if (isProtected === undefined) return updated;
  const verb = isProtected ? "protected" : "stopped protecting";
  return Object.keys(rest).length ? `${updated}, and ${verb} it` : `${verb} fund ${id}`;
}

/** @type {{ [Type in Api.EventType]: (data: Taken.Payloads[Type]) => string }} */
const ACTIONS = {
  "task.pinned": (data) => `pinned ${data.id} to ${name(data.analyst)}${data.next ? ", to do next" : ""}`,
  "task.held": (data) => `put ${data.id} on hold${between(data)}`,
  "task.resumed": (data) => `resumed ${data.id}`,
  "group.updated": fundChanged,
  "group.removed": (data) => `removed fund ${data.id}`,
  "event.undone": (data) => `undid ${changeFrom(data.source)}`,
  "task.unpinned": (data) => `unpinned ${data.id}`,
  "task.arrived": (data) => `added ${data.id}${data.pinned_to ? `, pinned to ${name(data.pinned_to)}` : ""}`,
  "task.progressed": (data) =>
    `reported ${name(data.analyst)} ${data.progress === 1 ? "finishing" : "working on"} ${data.id}`,
  "task.completed": (data) => `reported ${data.id} done${data.analyst ? ` by ${name(data.analyst)}` : ""}`,
  "task.updated": edited,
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
  [FILE_SOURCE, "A spreadsheet"],
  ["evenhand-undo", "The command line"],
]);
const UNDONE = new Map([
  ["evenhand-board", "a change made on the board"],
  ["evenhand-desk", "a change made on an analyst's page"],
  [FILE_SOURCE, "a spreadsheet"],
]);

/** @param {unknown} source */
export const changeFrom = (source) => UNDONE.get(String(source)) ?? "an earlier change";

// Only its outcome tells this from cancelling a task.
/** @param {{ type: string, reason?: string | null }} applied */
export const letsACheckStand = ({ type, reason }) =>
  type === "evenhand.task.cancelled" && Boolean(reason?.includes("stays completed"));

/** @param {string} by */
export const sender = (by) => SENDERS.get(by) ?? by;

/** @param {string} type @param {Sent.Action["data"]} data */
export function described(type, data) {
  const kind = type.replace("evenhand.", "");
  const isReadable = Object.keys(data).length > 0 || kind === "plan.requested"; // a very large event comes without its data
  // The service checked the data against its type when it took the event.
  const actions = /** @type {Record<string, ((data: object) => string) | undefined>} */ (ACTIONS);
  return ((isReadable && actions[kind]?.(data)) || `sent ${kind}`) + (data.reason ? `: ${data.reason}` : "");
}

/** @type {Record<string, string>} */
const FATES = {
  completed: "is done",
  cancelled: "is cancelled",
  split: "is split",
  closed: "is closed",
  removed: "is removed",
  on_hold: "is on hold",
  blocked: "waits for other tasks",
};

/** @param {Board.Change | Sent.Change} change @param {(id: string) => string} name */
export function change({ task, from, to }, name, fate = "") {
  if (!to) return `${task} ${FATES[fate] ?? `is deferred from ${from && name(from)}`}`;
  return from ? `${task} from ${name(from)} to ${name(to)}` : `${task} to ${name(to)}`;
}

/** @type {Record<string, string>} */
export const CAUSES = {
  drift: "rebalanced",
  time: "time passed",
  request: "search asked for",
  recovery: "recovered from a fault",
};
