// Taking an action back. The service works out how, and says what came of it.

import { post } from "./api.js";
import { button, notice } from "./dom.js";
import { event } from "./events.js";
import { refreshSoon } from "./live.js";
import { forget, remembered, startRemembering } from "./remembered-actions.js";
import { isPartial, undoReason } from "./undo-words.js";

// For once they are signed in.
export function undoLastButton() {
  const control = button("Undo last", undoLast, { accesskey: "z" });
  startRemembering(() => {
    const last = remembered().at(-1);
    control.disabled = !last;
    control.title = last?.said ?? "";
  });
  return control;
}

async function undoLast() {
  const last = remembered().at(-1);
  if (!last) throw new Error("Nothing from the last hour is left to undo.");
  await undo(last);
}

/** @param {Page.Undoable} action */
export const undoButton = (action) => button("Undo", () => undo(action));

/** @param {Page.Undoable} action */
export async function undo(action) {
  tellOfUndo(action, await sendUndo(action));
}

// With no answer the action stays remembered, so that a second press does not take back the one before it.
/** @param {Page.Undoable} action */
export async function sendUndo(action) {
  const undoing = event("event.undone", { source: action.source, id: action.id, analyst: action.analyst });
  const { outcomes } = await post("events?wait=true", undoing).finally(refreshSoon);
  if (!outcomes) throw new Error(`Not undone yet: ${action.said}. The service is behind, and will try when it can.`);
  forget(action);
  return outcomes[0];
}

/** @param {Page.Undoable} action @param {Sent.EventOutcome} answer */
export function tellOfUndo(action, { outcome, reason }) {
  const said = action.said.replace(/\.$/, "");
  if (outcome !== "applied") throw new Error(`Could not undo “${said}”: ${undoReason(reason ?? "it had no effect")}.`);
  if (reason) notice(`${isPartial(reason) ? "Partly undone" : "Undone"}: ${said}. But ${undoReason(reason)}.`, true);
  else notice(`Undone: ${said}`);
}
