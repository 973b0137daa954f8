// One analyst: their hours, and what a change to them would do.

import { deskPath, team } from "./api.js";
import { awaiting, button, dialog, field, form, h } from "./dom.js";
import { deskOf, endingAt, shiftEnd } from "./hours.js";
import { name } from "./view.js";
import { showWhatIf } from "./whatif.js";
import { clock, count, duration, localInput } from "./words.js";

const HOUR = 3600000;

export function openAnalyst(id) {
  dialog(name(id), awaiting("Loading…", deskOf(id).then(details)));
}

function details(desk) {
  const { id, tasks, available_seconds: left } = desk.analyst;
  const now = Date.parse(desk.as_of);
  const end = shiftEnd(desk);
  const ask = (question, until) => showWhatIf(`What if ${name(id)} ${question}?`, [endingAt(desk, until)]);
  const askAt = ({ until }) => ask(`works until ${clock(new Date(until))}`, new Date(until).getTime());
  const until = h("input", { name: "until", type: "datetime-local", required: true, value: localInput(end ?? now + 4 * HOUR) });
  return [
    h("p", {}, end ? `Works until ${clock(end)}, with ${duration(left)} left and ${count(tasks.length, "task")}.` : "Not in."),
    end && h("p.actions", {},
      button("Mark absent…", () => ask("is absent for the rest of this shift", now)),
      button("Extend by an hour…", () => ask(`stays until ${clock(end + HOUR)}`, end + HOUR)),
    ),
    form("See the effect", askAt, field(end ? "Or leave, or stay, until" : "Come in now, until", until)),
    h("p", {}, h("a", { href: deskPath(team, id) }, "Open their page")),
  ];
}
