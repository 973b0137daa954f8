// All that happened to one task.

import { getWithNote } from "../../lib/api.js";
import { awaiting, dialog, h, table } from "../../lib/dom.js";
import { CAUSES } from "../../lib/event-words.js";
import { duration, inLocalTime } from "../../lib/times.js";
import { name } from "../../lib/view.js";
import { percent } from "../../lib/words.js";

/** @param {unknown} value @param {string} key */
const plainly = (value, key) => `${key.replaceAll("_", " ")} ${JSON.stringify(value)}`;

/** @satisfies {{ [Key in keyof (Taken.TaskProgressed & Taken.TaskCompleted)]?: typeof plainly }} */
const WORDED = {
  analyst: (value) => name(String(value)),
  progress: (value) => `${percent(Number(value))} done`,
  spent_seconds: (value) => `took ${duration(Number(value))}`,
};

/** @type {Map<string, typeof plainly>} */
const wordings = new Map(Object.entries(WORDED));

/** @param {string} id */
export function showHistory(id) {
  const found = getWithNote(`tasks/${encodeURIComponent(id)}/history`);
  dialog(`History of ${id}`, awaiting("Looking it up…", found.then(drawHistory)));
}

/** @param {[Sent.Happening[], string | null]} found */
function drawHistory([happenings, note]) {
  /** @param {Sent.Happening} happening */
  const row = ({ time, type, by, data, outcome, reason }) => {
    const stated = Object.entries(data)
      .filter(([key, value]) => key !== "id" && value !== null)
      .map(([key, value]) => (wordings.get(key) ?? plainly)(value, key));
    const cause = String(data.cause);
    const what = type === "assignment" ? (CAUSES[cause] ?? cause) : type.replace("evenhand.task.", "");
    return [
      new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
      what + (outcome === "applied" ? "" : ` (${outcome})`),
      by,
      [type === "assignment" ? "" : stated.join(", "), inLocalTime(reason ?? "")].filter(Boolean).join("; "),
    ];
  };
  return [note && h("p.warning", {}, note), table(["When", "What", "By", "Details"], happenings.map(row))];
}
