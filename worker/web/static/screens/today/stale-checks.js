// A check whose work was reopened or cancelled: what happened to it, and the two ways on.

import { act } from "../../lib/actions.js";
import { awaiting, button, dialog, field, form, h, input } from "../../lib/dom.js";
import { getBoard } from "../../lib/view.js";
import { historyOf } from "../task/task-history.js";

const MOST_SEARCHED = 1000;

/** @param {string} id */
export function openStaleCheck(id) {
  dialog(`Check ${id}`, awaiting("Loading…", remediesFor(id)), h("h3", {}, "Its history"), historyOf(id));
}

// It is asked for afresh, since the board shows only some of the tasks that wait.
/** @param {string} id */
async function remediesFor(id) {
  const board = await getBoard({ query: id.toLowerCase(), most: MOST_SEARCHED });
  const open = [...board.analysts.flatMap(({ tasks }) => tasks), ...board.deferred].find((task) => task.id === id);
  if (open?.checks) return forAnOpenCheck(id, open.checks);
  return forACompletedCheck(id);
}

/** @param {string} id @param {string} work */
function forAnOpenCheck(id, work) {
  return [
    h("p", {}, `It checks ${work}, which was cancelled. So it waits, and so does whatever follows it.`),
    h(
      "p.actions.managing",
      {},
      button("Cancel the check", () => act(`${id} is cancelled`, "task.cancelled", { id })),
      button("Reopen the work", () => act(`${work} is open again`, "task.reopened", { id: work })),
    ),
  ];
}

/** @param {string} id */
function forACompletedCheck(id) {
  return [
    h("p", {}, "Its work was reopened or cancelled after it was done. Whatever follows it waits until you decide."),
    h(
      "p.actions.managing",
      {},
      button("Have it done again", () => act(`${id} is open again`, "task.reopened", { id })),
      button("Let it stand…", () => askToLetStand(id)),
    ),
  ];
}

/** @param {string} id */
function askToLetStand(id) {
  /** @param {Page.Values} values */
  const letStand = ({ reason }) => act(`${id} stands`, "task.cancelled", { id, reason: reason || null });
  dialog(
    `Let ${id} stand?`,
    h("p", {}, "Nobody will check the work again. Your reason is kept in the check's history."),
    form("Let it stand", letStand, field("Why? (optional)", input("reason", { autofocus: true }))),
  );
}
