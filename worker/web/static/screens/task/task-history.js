// All that happened to one task.

import { getWithNote } from "../../lib/api.js";
import { awaiting, dialog, h, table } from "../../lib/dom.js";
import { CAUSES } from "../../lib/event-words.js";
import { duration, inLocalTime } from "../../lib/times.js";
import { name } from "../../lib/view.js";
import { percent } from "../../lib/words.js";

const plainly = (value, key) => `${key.replaceAll("_", " ")} ${JSON.stringify(value)}`;
const WORDED = {
  analyst: name,
  progress: (value) => `${percent(value)} done`,
  spent_seconds: (value) => `took ${duration(value)}`,
};

export function showHistory(id) {
  const found = getWithNote(`tasks/${encodeURIComponent(id)}/history`);
  dialog(`History of ${id}`, awaiting("Looking it up…", found.then(drawHistory)));
}

function drawHistory([happenings, note]) {
  const row = ({ time, type, by, data, outcome, reason }) => {
    const stated = Object.entries(data)
      .filter(([key, value]) => key !== "id" && value !== null)
      .map(([key, value]) => (WORDED[key] ?? plainly)(value, key));
    const what = type === "assignment" ? (CAUSES[data.cause] ?? data.cause) : type.replace("evenhand.task.", "");
    return [
      new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
      what + (outcome === "applied" ? "" : ` (${outcome})`),
      by,
      [type === "assignment" ? "" : stated.join(", "), inLocalTime(reason ?? "")].filter(Boolean).join("; "),
    ];
  };
  return [note && h("p.warning", {}, note), table(["When", "What", "By", "Details"], happenings.map(row))];
}
