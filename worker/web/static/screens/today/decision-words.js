// What is said of a decision, which may be many events.

import { changeFrom, described, letsACheckStand } from "../../lib/event-words.js";
import { FILE_SOURCE } from "../../lib/events.js";
import { isPartial } from "../../lib/undo-words.js";
import { count, someOf } from "../../lib/words.js";

/** @typedef {import("./decisions.js").Decision} Decision */

const LISTED = 4; // of an entry's changes

/** @param {string[]} texts @param {number} total */
export function firstOf(texts, total = texts.length) {
  const first = texts.slice(0, LISTED).join("; ");
  if (total > LISTED) return `${first}; and ${total - LISTED} more`;
  return first;
}

/** @param {Sent.Action} action */
function partOf(action) {
  const { type, data } = action;
  if (letsACheckStand(action)) return `let the check ${data.id} stand${data.reason ? `: ${data.reason}` : ""}`;
  return described(type, data);
}

/** @param {Decision} decision */
export const partsOf = (decision) => [...new Set(decision.actions.map(partOf))];

/** @param {Decision} decision */
export const isAFile = ({ actions: [{ by, undo }] }) => (undo?.source ?? by) === FILE_SOURCE;

// Its new tasks are not among the actions, so they cannot be counted.
/** @param {Decision} decision */
function contentsOf({ actions, mayBeCutShort }) {
  /** @param {string} kind */
  const ofKind = (kind) => actions.filter(({ type }) => type.startsWith(`evenhand.${kind}.`));
  /** @param {string} kind @param {string} one @param {string} [many] */
  const counted = (kind, one, many) => {
    const { size } = new Set(ofKind(kind).map(({ data }) => data.id));
    return size > 0 && count(size, one, many);
  };
  const parts = [
    counted("analyst", "person", "people"),
    counted("group", "fund"),
    counted("task", "task"),
    ofKind("team").length > 0 && "the team's set-up",
  ];
  return `${mayBeCutShort ? "at least " : ""}${parts.filter(Boolean).join(", ")}`;
}

// It stands alone, as after "Undone:".
/** @param {Decision} decision */
export function summaryOf(decision) {
  if (isAFile(decision)) return `a spreadsheet that changed ${contentsOf(decision)}`;
  return firstOf(partsOf(decision));
}

// It follows the sender's name.
/** @param {Decision} decision */
export function wordsFor(decision) {
  const [{ type, by, data, reason, undid: tasks }] = decision.actions;
  if (type === "evenhand.event.undone") {
    const verb = isPartial(reason) ? "partly undid" : "undid";
    if (decision.undid) return `${verb}: ${summaryOf(decision.undid)}`;
    if (tasks && data.source !== FILE_SOURCE) return `${verb} a change to ${someOf(tasks)}`;
    return `${verb} ${changeFrom(data.source)}`;
  }
  if (!isAFile(decision)) return summaryOf(decision);
  return by === FILE_SOURCE ? `changed ${contentsOf(decision)}` : `sent ${summaryOf(decision)}`;
}
