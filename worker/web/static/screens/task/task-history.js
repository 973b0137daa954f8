// All that happened to one task.

import { getWithNote } from "../../lib/api.js";
import { causeInWords } from "../../lib/cause-words.js";
import { awaiting, button, dialog, h, table } from "../../lib/dom.js";
import { letsACheckStand, sender } from "../../lib/event-words.js";
import { clockOn, dayAndClock, duration, inLocalTime } from "../../lib/times.js";
import { isPartial, undoReason } from "../../lib/undo-words.js";
import { name } from "../../lib/view.js";
import { percent } from "../../lib/words.js";

const UNDO = "evenhand.event.undone";

/** @param {unknown} value @param {string} key */
const plainly = (value, key) => `${key.replaceAll("_", " ")} ${JSON.stringify(value)}`;

// An event that was rejected may have anything in place of a time.
/** @param {unknown} value @param {string} key */
function timed(value, key) {
  const isTime = typeof value === "string" && /^\d{4}-\d\d-\d\d.\d\d:.*(z|[+-]\d\d:\d\d)$/i.test(value);
  const time = isTime ? Date.parse(value) : NaN;
  return Number.isNaN(time) ? plainly(value, key) : `${key.replaceAll("_", " ")} ${dayAndClock(time)}`;
}

/** @typedef {Taken.TaskProgressed & Taken.TaskCompleted & Taken.TaskUpdated & Taken.TaskHeld} Stated */

/** @satisfies {{ [Key in keyof Stated]?: typeof plainly }} */
const WORDED = {
  analyst: (value) => name(String(value)),
  progress: (value) => `${percent(Number(value))} done`,
  spent_seconds: (value) => `took ${duration(Number(value))}`,
  due: timed,
  not_before: timed,
  until: timed,
};

/** @type {Map<string, typeof plainly>} */
const wordings = new Map(Object.entries(WORDED));

/** @param {string} id */
export function showHistory(id) {
  dialog(`History of ${id}`, historyOf(id));
}

/** @param {string} id */
export function historyOf(id) {
  const drawn = getWithNote(`tasks/${encodeURIComponent(id)}/history`).then(([happenings, note]) => [
    note && h("p.warning", {}, note),
    table(
      ["When", "What", "By", "Details"],
      happenings.map((happening) => rowOf(id, happening, happenings)),
    ),
  ]);
  return awaiting("Looking it up…", drawn);
}

/** @param {string} id @param {Sent.Happening} happening @param {Sent.Happening[]} all */
function rowOf(id, happening, all) {
  const { time, by, outcome, undone } = happening;
  /** @type {Page.Child} */
  let what = kindOf(happening);
  if (outcome !== "applied") what = `${what} (${outcome})`;
  if (undone) what = h("span", {}, h("s", {}, what), " (undone)");
  return [
    new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
    what,
    sender(by),
    h(
      "span",
      {},
      happening.type === UNDO ? undoDetailsOf(happening, all) : detailsOf(happening),
      linksOf(id, happening),
    ),
  ];
}

/** @param {Sent.Happening} happening */
function kindOf({ type, data, reason }) {
  if (type === UNDO) return isPartial(reason) ? "partial undo" : "undo";
  if (letsACheckStand({ type, reason })) return "let the check stand";
  if (type === "check") return "checked";
  if (type !== "assignment") return type.replace("evenhand.task.", "");
  let move = "given out";
  if (data.from) move = "moved";
  if (!data.to) move = "not queued";
  const cause = String(data.cause);
  const promptedBy = Array.isArray(data.prompted_by) ? data.prompted_by.map(String) : [];
  if (cause === "drift" && !promptedBy.length) return move; // which says nothing that the reason does not
  return `${move} (${causeInWords(cause, promptedBy)})`;
}

/** @param {Sent.Happening} happening */
function detailsOf({ type, data, reason }) {
  const why = inLocalTime(reason ?? "");
  if (type === "assignment" || type === "check") return why;
  const stated = Object.entries(data)
    .filter(([key, value]) => key !== "id" && value !== null)
    .map(([key, value]) => (wordings.get(key) ?? plainly)(value, key));
  return [stated.join(", "), why].filter(Boolean).join("; ");
}

/** @param {Sent.Happening} undo @param {Sent.Happening[]} all */
function undoDetailsOf({ time, data, reason }, all) {
  const types = Array.isArray(data.undid) ? data.undid : [];
  const since = Date.parse(String(data.of));
  const undone = types.flatMap(
    (type) => all.find((each) => each.undone && each.type === type && Date.parse(each.time) >= since) ?? [],
  );
  const kinds = [...new Set(undone.map(kindOf))].map((kind) => `“${kind}”`).join(", ");
  const what = kinds
    ? `took back ${kinds} of ${clockOn(since, Date.parse(time))}`
    : "took back a change that affected it";
  return reason ? `${what}, but ${undoReason(reason)}` : what;
}

// From a check to its work, and from the work to its check.
/** @param {string} id @param {Sent.Happening} happening */
function linksOf(id, { data }) {
  return [data.check, data.work, data.checks]
    .filter((other) => typeof other === "string")
    .filter((other) => other !== id)
    .map((other) => [" ", button(`History of ${other}`, () => showHistory(other))]);
}
