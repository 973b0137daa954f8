// What both pages show of a task's link, and do about its waiting on someone outside.

import { button, dialog, field, form, h, input } from "../../lib/dom.js";
import { event } from "../../lib/events.js";
import { act, actAll } from "../../lib/live.js";
import { isoOf } from "../../lib/times.js";
import { count } from "../../lib/words.js";

/** @param {Page.Card} task */
export const linkOf = ({ url }) =>
  /^https?:\/\//i.test(url ?? "") &&
  h("a", { href: url, target: "_blank", rel: "noopener noreferrer" }, "Open its link");

/** @param {Page.Card} task */
export function holdButton({ id, hold }) {
  if (hold)
    return button("Resume", () => act(`${id} can go on`, "task.resumed", { id }), { "data-key": `resume:${id}` });
  return button("Hold…", () => askToHold(id), { "data-key": `hold:${id}` });
}

/** @param {string[]} ids */
export function askToHold(...ids) {
  const what = ids.length > 1 ? count(ids.length, "task") : ids[0];
  /** @param {Page.Values} values */
  const hold = ({ reason, until }) =>
    actAll(
      `${what} on hold`,
      ids.map((id) => event("task.held", { id, reason: reason || null, until: isoOf(until) })),
    );
  dialog(
    `Put ${what} on hold`,
    form(
      ids.length > 1 ? "Hold them" : "Hold it",
      hold,
      field("What does it wait for?", input("reason", { autofocus: true })),
      field("Until (leave it empty to resume by hand)", input("until", { type: "datetime-local" })),
    ),
  );
}
