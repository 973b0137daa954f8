// Gathering the events that were sent as one, such as a file's, and pairing each undo with what it undid.

import { isPartial } from "../../lib/undo-words.js";

/**
 * @typedef {object} Decision
 * @property {Sent.Action[]} actions The earliest first.
 * @property {boolean} isUndone
 * @property {boolean} mayBeCutShort Some of it may be too early to have been fetched.
 * @property {boolean} [isPartlyUndone]
 * @property {Decision} [undid]
 */

/** @param {{ source?: unknown, id?: unknown, analyst?: unknown }} target */
const keyOf = ({ source, id, analyst }) => JSON.stringify([source, id, analyst]);

// A manager's undo of an analyst's event need not say whose it is.
/** @param {Sent.Action["data"]} target @param {Decision[]} decisions */
const namedBy = ({ source, id }, decisions) =>
  decisions.findLast(({ actions: [{ undo }] }) => undo?.source === source && undo?.id === id);

// Both lists have the newest first.
/** @param {Sent.Action[]} actions @param {boolean} hasEarlier */
export function decisionsIn(actions, hasEarlier) {
  /** @type {Decision[]} */
  const decisions = [];
  /** @type {Map<string, Decision>} */
  const byKey = new Map();
  for (const action of [...actions].reverse()) {
    const begun = action.undo && byKey.get(keyOf(action.undo));
    if (begun && !begun.isUndone) {
      begun.actions.push(action);
      continue;
    }
    /** @type {Decision} */
    const decision = {
      actions: [action],
      isUndone: false,
      mayBeCutShort: hasEarlier && action.time === actions.at(-1)?.time,
    };
    if (action.undo) byKey.set(keyOf(action.undo), decision);
    if (action.type === "evenhand.event.undone")
      decision.undid = byKey.get(keyOf(action.data)) ?? namedBy(action.data, decisions);
    if (decision.undid) Object.assign(decision.undid, { isUndone: true, isPartlyUndone: isPartial(action.reason) });
    decisions.push(decision);
  }
  return decisions.reverse();
}
