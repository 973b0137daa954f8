// Gathering the events that were sent as one, such as a file's, and pairing each undo with what it undid.

/**
 * @typedef {object} Decision
 * @property {Sent.Action[]} actions The earliest first.
 * @property {boolean} isUndone
 * @property {Decision} [undid]
 */

/** @param {{ source?: unknown, id?: unknown }} target */
const keyOf = ({ source, id }) => JSON.stringify([source, id]);

// Both lists have the newest first.
/** @param {Sent.Action[]} actions */
export function decisionsIn(actions) {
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
    const decision = { actions: [action], isUndone: false };
    if (action.undo) byKey.set(keyOf(action.undo), decision);
    if (action.type === "evenhand.event.undone") decision.undid = byKey.get(keyOf(action.data));
    if (decision.undid) decision.undid.isUndone = true;
    decisions.push(decision);
  }
  return decisions.reverse();
}
