// One analyst: their hours, and what a change to them would do.

import { deskPath, team } from "../../lib/addresses.js";
import { awaiting, button, dialog, field, form, h } from "../../lib/dom.js";
import { absenceAt, deskOf, endingAt, returned, shiftEnd } from "../../lib/hours.js";
import { clock, clockOn, duration, localInput } from "../../lib/times.js";
import { name } from "../../lib/view.js";
import { count } from "../../lib/words.js";
import { showWhatIf } from "./what-if.js";

const HOUR = 3600000;

/** @param {string} id */
export function openAnalyst(id) {
  dialog(name(id), awaiting("Loading…", deskOf(id).then(details)));
}

/** @param {Sent.Desk} desk */
function details(desk) {
  const { id, tasks, available_seconds: left } = desk.analyst;
  const now = Date.parse(desk.as_of);
  const end = shiftEnd(desk);
  const absence = absenceAt(desk, now);
  /** @param {string} question @param {number} until */
  const ask = (question, until) => showWhatIf(`What if ${name(id)} ${question}?`, endingAt(desk, until));
  /** @param {Page.Values} values */
  const askAt = ({ until }) => ask(`works until ${clock(new Date(until))}`, new Date(until).getTime());
  const until = h("input", {
    name: "until",
    type: "datetime-local",
    required: true,
    value: localInput(end ?? now + 4 * HOUR),
  });
  return [
    h(
      "p",
      {},
      end ? `Works until ${clock(end)}, with ${duration(left)} left and ${count(tasks.length, "task")}.` : "Not in.",
    ),
    absence &&
      h(
        "p",
        {},
        `Marked absent until ${clockOn(absence[1], now)}. `,
        button("Mark as back…", () => showWhatIf(`What if ${name(id)} is back?`, [returned(id)])),
      ),
    end &&
      h(
        "p.actions",
        {},
        button("Mark absent…", () => ask("is absent for the rest of this shift", now)),
        button("Extend by an hour…", () => ask(`stays until ${clock(end + HOUR)}`, end + HOUR)),
      ),
    form("See the effect", askAt, field(end ? "Or leave, or stay, until" : "Come in now, until", until)),
    h("p", {}, h("a", { href: deskPath(team, id) }, "Open their page")),
  ];
}
