// What both pages show of a task's link, and do about its waiting on someone outside.

import { act, actOnEach } from "../../lib/actions.js";
import { button, dialog, field, form, h, input } from "../../lib/dom.js";
import { event } from "../../lib/events.js";
import { isoOf, localInput } from "../../lib/times.js";
import { view } from "../../lib/view.js";
import { count } from "../../lib/words.js";

/** @param {Page.Card} task */
export const linkOf = ({ url }) =>
  /^https?:\/\//i.test(url ?? "") &&
  h("a", { href: url, target: "_blank", rel: "noopener noreferrer" }, "Open its link");

/** @param {Page.Card} task */
export function holdButton(task) {
  const { id, hold } = task;
  if (hold)
    return button("Resume", () => act(`${id} can go on`, "task.resumed", { id }), { "data-key": `resume:${id}` });
  return button("Hold…", () => askToHold(task), { "data-key": `hold:${id}` });
}

/** @param {string} what @param {string} label @param {(values: Page.Values) => unknown} hold */
function ask(what, label, hold) {
  dialog(
    `Put ${what} on hold`,
    form(
      label,
      hold,
      field("What does it wait for?", input("reason", { autofocus: true })),
      field("Until (leave it empty to resume by hand)", input("until", { type: "datetime-local" })),
    ),
  );
}

/** @param {string} id @param {Page.Values} values */
const holdOf = (id, { reason, until }) => ({ id, reason: reason || null, until: isoOf(until) });

/** @param {Page.Card} task */
function askToHold({ id }) {
  ask(id, "Hold it", (values) => act(`${id} on hold`, "task.held", holdOf(id, values)));
}

/** @param {Page.Card[]} tasks */
export function askToHoldEach(tasks) {
  ask(count(tasks.length, "task"), "Hold them", (values) =>
    actOnEach(
      "on hold",
      tasks,
      (id) => event("task.held", holdOf(id, values)),
      (task) => isHeldSo(task, values),
    ),
  );
}

/** @param {Page.Card} task @param {Page.Values} values */
function isHeldSo({ hold }, { reason, until }) {
  if (!hold || (hold.reason ?? "") !== reason) return false;
  if (!hold.until_seconds) return !until;
  return localInput(view.now + 1000 * hold.until_seconds + 500) === until;
}
