// One analyst: their hours, and what a change to them would do.

import { deskPath, team } from "../../lib/addresses.js";
import { awaiting, button, dialog, field, form, h } from "../../lib/dom.js";
import { absenceAt, deskOf, endingAt, returned, shiftEnd } from "../../lib/hours.js";
import { clock, clockOn, duration, localInput } from "../../lib/times.js";
import { name, view } from "../../lib/view.js";
import { count } from "../../lib/words.js";
import { showWhatIf } from "./what-if.js";

const HOUR = 3600000;

/** @param {string} id */
export function openAnalyst(id) {
  dialog(name(id), awaiting("Loading…", deskOf(id).then(inShownShift).then(details)));
}

/** @param {Sent.Desk} desk @returns {Sent.Desk} */
function inShownShift(desk) {
  const row = view.analysts.get(desk.analyst.id);
  if (!view.isPreview || !row) return desk;
  return { ...desk, as_of: view.board.as_of, analyst: /** @type {Sent.Desk["analyst"]} */ (row) };
}

/** @param {Sent.Desk} desk */
function details(desk) {
  const { id, tasks, available_seconds: left } = desk.analyst;
  const now = Date.parse(desk.as_of);
  const end = shiftEnd(desk);
  const absence = absenceAt(desk, now);
  /** @param {string} question @param {number} until */
  const ask = (question, until) =>
    showWhatIf(`What if ${name(id)} ${question}?`, endingAt(desk, until, view.isPreview));
  const askAboutReturn = () => showWhatIf(`What if ${name(id)} is back?`, [returned(id, view.isPreview ? now : null)]);
  const comingIn = view.isPreview ? `Come in at ${clock(now)}, until` : "Come in now, until";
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
    absence && h("p", {}, `Marked absent until ${clockOn(absence[1], now)}. `, button("Mark as back…", askAboutReturn)),
    end &&
      h(
        "p.actions",
        {},
        button("Mark absent…", () => ask("is absent for the rest of this shift", now)),
        button("Extend by an hour…", () => ask(`stays until ${clock(end + HOUR)}`, end + HOUR)),
      ),
    form("See the effect", askAt, field(end ? "Or leave, or stay, until" : comingIn, until)),
    h("p", {}, h("a", { href: deskPath(team, id) }, "Open their page")),
  ];
}
