// An analyst's own page: their queue, their day, their hours and their ratings.

import { act, actAll } from "../lib/actions.js";
import { route, team } from "../lib/addresses.js";
import { sure } from "../lib/checks.js";
import { button, dialog, field, form, h, input, saveChoice, table, update } from "../lib/dom.js";
import {
  absenceAt,
  absencesOf,
  absent,
  checkOneShift,
  deskOf,
  notWorking,
  onABreak,
  returned,
  windowsOf,
  working,
} from "../lib/hours.js";
import { follow, liveness } from "../lib/live.js";
import { signIn, signOutButton } from "../lib/sign-in.js";
import { clock, clockOn, duration, fromUntil, localInput } from "../lib/times.js";
import { undoLastButton } from "../lib/undo.js";
import { count, nameOf } from "../lib/words.js";
import { canTakeBack, drawDone } from "./desk-done.js";
import { drawQueue } from "./desk-queue.js";

const WINDOWS_SHOWN = 6;
const analyst = decodeURIComponent(route.slice(3).join("/"));
const title = h("h1", {}, analyst);
const [queue, myDay, hours, ratings] = ["My queue", "My day", "My hours", "My ratings"].map((label) =>
  h("section", { "aria-label": label }),
);

/** @param {Sent.Desk} desk */
function drawDay(desk) {
  const { done, estimates, qualifications } = desk;
  /** @param {Sent.Estimate} estimate */
  const estimate = ({ type, seconds, learned_seconds: learned }) => [
    type,
    duration(sure(seconds)),
    learned ? duration(learned) : "Nothing yet",
  ];
  return [
    h("h2", {}, "My day"),
    h("p", {}, done.length ? `${count(done.length, "task")} done this shift.` : "Nothing is done yet this shift."),
    h(
      "ol.history",
      {},
      done.map((work) => drawDone(desk, work, async () => draw(await deskOf(analyst)))),
    ),
    h(
      "details",
      {},
      h("summary", {}, "How long my work is expected to take"),
      table(["Type", "As set", "Learned from reports"], estimates.filter(({ seconds }) => seconds).map(estimate)),
      h("p.quiet", {}, "Your managers can see these too. Your colleagues cannot."),
    ),
    Object.keys(qualifications).length > 0 &&
      h("p.quiet", {}, `Qualifications: ${Object.keys(qualifications).join(", ")}.`),
  ];
}

/** @param {Sent.Desk} desk */
function drawHours(desk) {
  const now = Date.parse(desk.as_of);
  /** @param {Page.Span} span */
  const window = (span) =>
    h(
      "li",
      {},
      `${clockOn(span[0], now)} to ${clock(span[1])}`,
      button("Change", () => editHours(span, now)),
    );
  /** @param {Page.Span} span */
  const absence = ([from, until]) =>
    h(
      "li",
      {},
      `Away ${fromUntil(from, until, now)}`,
      button(from > now ? "Cancel it" : "I am back", () =>
        actAll("Your hours count again", [returned(analyst, from > now ? from : null)]),
      ),
    );
  const leave = () => actAll("You are marked absent for the rest of this shift", [absent(analyst)]);
  const isAtWork = desk.analyst.shift[0]?.[0] === 0 && !absenceAt(desk, now);
  return [
    h("h2", {}, "My hours"),
    h("ul.hours", {}, absencesOf(desk).map(absence), windowsOf(desk).slice(0, WINDOWS_SHOWN).map(window)),
    h(
      "p.actions",
      {},
      isAtWork && button("Take a break", askForBreak),
      desk.analyst.shift.length > 0 && button("I have to leave", leave),
      button("Add hours", () => editHours(null, now)),
    ),
  ];
}

function askForBreak() {
  /** @param {number} minutes */
  const take = async (minutes) => {
    const until = Date.parse((await deskOf(analyst)).as_of) + 60000 * minutes;
    await actAll(`You are on a break until ${clock(until)}`, [onABreak(analyst, until)]);
  };
  dialog(
    "How long?",
    h(
      "p.actions",
      {},
      [10, 15, 30, 45, 60].map((minutes) => button(`${minutes} min`, () => take(minutes))),
    ),
  );
}

/** @param {Page.Span | null} old @param {number} now */
function editHours(old, now) {
  const [start, end] = old ?? [now, now + 4 * 3600000];
  /** @param {Api.Event[]} events */
  const save = (...events) =>
    actAll("Your hours are saved", [...(old ? [notWorking(analyst, start, end)] : []), ...events]);
  /** @param {string} name @param {number} value */
  const time = (name, value) => input(name, { type: "datetime-local", required: true, value: localInput(value) });
  /** @param {Page.Values} values */
  const submit = (values) => {
    const span = [values.start, values.end].map((typed) => new Date(typed).getTime());
    checkOneShift(span[0], span[1]);
    return save(working(analyst, span[0], span[1]));
  };
  dialog(
    "My hours",
    form("Save", submit, field("From", time("start", start)), field("Until", time("end", end))),
    old &&
      h(
        "p",
        {},
        button("Remove these hours", () => save()),
      ),
  );
}

/** @param {Sent.Desk["preference"]} preference */
function drawRatings(preference) {
  /** @param {string} type @param {number} rating @param {number} value */
  const choice = (type, rating, value) => {
    /** @param {Page.From} event */
    const onchange = ({ target }) =>
      saveChoice(target, () =>
        act("Your rating is saved", "analyst.updated", { id: analyst, preference: { [type]: value } }),
      );
    return h(
      "label",
      {},
      input(type, { type: "radio", checked: Math.round(rating) === value, "data-key": `${type}:${value}`, onchange }),
      value,
    );
  };
  return [
    h("h2", {}, "My ratings"),
    h("p.quiet", {}, "1 is work you would rather not do, and 5 is work you like best. Colleagues cannot see these."),
    Object.entries(preference).map(([type, rating]) =>
      h(
        "fieldset",
        {},
        h("legend", {}, type),
        [1, 2, 3, 4, 5].map((value) => choice(type, rating, value)),
      ),
    ),
  ];
}

/** @param {Sent.Desk} desk */
function draw(desk) {
  title.textContent = nameOf(desk.analyst);
  update(queue, [desk.analyst, desk.offers, desk.waiting, desk.left_over, desk.windows[0]], () => drawQueue(desk));
  const recentlyDone = desk.done.filter((work) => canTakeBack(desk, work)).length;
  update(myDay, [desk.done, recentlyDone, desk.estimates, desk.qualifications], () => drawDay(desk));
  update(hours, [desk.windows, desk.absences, desk.analyst.shift.length, desk.analyst.shift[0]?.[0] === 0], () =>
    drawHours(desk),
  );
  update(ratings, desk.preference, () => drawRatings(desk.preference));
}

await signIn();
document.title = `${analyst} · ${team} · Evenhand`;
document.body.replaceChildren(
  h("header.top", {}, title, liveness, h("div.actions", {}, undoLastButton(), signOutButton())),
  h("main.narrow", {}, queue, myDay, hours, ratings),
);
follow(`desk/changes?analyst=${encodeURIComponent(analyst)}`, draw);
