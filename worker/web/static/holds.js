// What both pages show of a task's link, and do about its waiting on someone outside.

import { button, dialog, field, form, h } from "./dom.js";
import { act } from "./live.js";
import { isoOf } from "./words.js";

export const linkOf = ({ url }) => /^https?:\/\//i.test(url ?? "") && h("a", { href: url, target: "_blank", rel: "noopener noreferrer" }, "Open its link");

export function holdButton({ id, hold }) {
  if (hold) return button("Resume", () => act(`${id} can go on`, "task.resumed", { id }), { "data-key": `resume:${id}` });
  return button("Hold…", () => askToHold(id), { "data-key": `hold:${id}` });
}

function askToHold(id) {
  const hold = ({ reason, until }) => act(`${id} is on hold`, "task.held", { id, reason: reason || null, until: isoOf(until) });
  dialog(`Put ${id} on hold`, form("Hold it", hold,
    field("What does it wait for?", h("input", { name: "reason", autofocus: true })),
    field("Until (leave it empty to resume by hand)", h("input", { name: "until", type: "datetime-local" })),
  ));
}
