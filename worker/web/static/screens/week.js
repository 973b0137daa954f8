// A week's roster: each person's hours on each day, their usual week, and their leave.

import { actAll } from "../lib/actions.js";
import { get } from "../lib/api.js";
import { keysOf } from "../lib/checks.js";
import { button, dialog, field, form, h, input, table, update } from "../lib/dom.js";
import { event } from "../lib/events.js";
import { checkOneShift, returned } from "../lib/hours.js";
import { refreshSoon } from "../lib/live.js";
import { clock, day, localInput, zone } from "../lib/times.js";
import { matches, name, view } from "../lib/view.js";

/** @typedef {Omit<Sent.PersonsWeek, "rostered" | "absences"> & Record<"rostered" | "absences", Page.Span[]>} Person */

const WEEKDAYS = {
  mon: "Monday",
  tue: "Tuesday",
  wed: "Wednesday",
  thu: "Thursday",
  fri: "Friday",
  sat: "Saturday",
  sun: "Sunday",
};
const AS_TYPED = "Such as 09:00-12:00, 13:00-17:00. Leave it empty for a day off.";
const element = h("section.sheet.stack");

/** @param {number} time */
const iso = (time) => new Date(time).toISOString();
let weeksAhead = 0;

/** @type {{ monday: number, rows: Person[] }} */
let shown = { monday: 0, rows: [] };

/** @type {Page.Screen} */
export const week = { label: "Week", element, load, draw };

// By the calendar, since a day may have 23 or 25 hours.
/** @param {number | string | Date} time @param {number} days */
function later(time, days, minutes = 0) {
  const date = new Date(time);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days, 0, minutes).getTime();
}

/** @param {Board.Board} board */
async function load(board) {
  const now = new Date(board.as_of);
  const monday = later(now, 7 * weeksAhead - ((now.getDay() + 6) % 7));
  /** @param {string[][]} spans */
  const times = (spans) => spans.map((span) => span.map(Date.parse));
  const rows = await get(`week?start=${monday / 1000}`);
  shown = {
    monday,
    rows: rows.map((row) => ({ ...row, rostered: times(row.rostered), absences: times(row.absences) })),
  };
}

function draw() {
  const days = Object.keys(WEEKDAYS).map((_, place) => later(shown.monday, place));
  /** @param {string} label @param {number} weeks */
  const turn = (label, weeks) =>
    button(
      label,
      () => {
        weeksAhead = weeks === 0 ? 0 : weeksAhead + weeks;
        refreshSoon();
      },
      { "data-key": label, "data-repeats": true },
    );
  /** @param {Person} person */
  const row = (person) => [
    button(name(person.id), () => editUsualWeek(person), {
      class: "name",
      "aria-label": `${name(person.id)}: usual week`,
      "data-key": `usual:${person.id}`,
    }),
    ...days.map((midnight) => drawDay(person, midnight)),
  ];
  update(element, [shown, view.query, view.board.analysts.map((analyst) => analyst.name)], () => [
    h("h2", {}, `Week of ${day(shown.monday)}`),
    h("p.actions", {}, turn("Last week", -1), turn("This week", 0), turn("Next week", 1)),
    shown.rows.length
      ? table(["Person", ...days.map(day)], shown.rows.filter(({ id }) => matches(id, name(id))).map(row), {
          isGrid: true,
        })
      : h("p", {}, "Nobody is on the team yet."),
    h(
      "p.quiet",
      {},
      `Choose a day to change its hours or add leave, or a name for their usual week. Times are in ${zone}.`,
    ),
  ]);
}

/** @param {Person} person @param {number} midnight */
const startingOn = (person, midnight) =>
  person.rostered.filter(([start]) => start >= midnight && start < later(midnight, 1));

/** @param {Person} person @param {number} midnight */
const absencesOn = (person, midnight) =>
  person.absences.filter(([from, until]) => from < later(midnight, 1) && until > midnight);

/** @param {Page.Span[]} windows */
const written = (windows) => windows.map(([start, end]) => `${clock(start)}–${clock(end)}`);

/** @param {Person} person @param {number} midnight */
function drawDay(person, midnight) {
  const windows = startingOn(person, midnight);
  const [absence] = absencesOn(person, midnight);
  const isWhole =
    absence && absence[0] <= (windows[0]?.[0] ?? midnight) && absence[1] >= (windows.at(-1)?.[1] ?? later(midnight, 1));
  const part =
    absence && `away ${clock(Math.max(absence[0], midnight))}–${clock(Math.min(absence[1], later(midnight, 1)))}`;
  const lines = isWhole ? ["Away"] : [...(windows.length ? written(windows) : ["Off"]), part].filter(Boolean);
  const kind = absence ? "day away" : `day ${windows.length ? "in" : "off"}`;
  const label = `${name(person.id)}, ${day(midnight)}: ${lines.join(", ")}`;
  return button(
    lines.map((line) => h("span", {}, line)),
    () => editDay(person, midnight),
    { class: kind, "aria-label": label, "data-key": `day:${person.id}:${midnight}` },
  );
}

// Minutes from midnight. An end before its start is on the next day.
/** @param {string} text */
function stretchesIn(text) {
  return text
    .split(/[,;]/)
    .filter((part) => part.trim() && part.trim().toLowerCase() !== "off")
    .map((part) => {
      const match = /^\s*(\d\d?)(?:[:.]([0-5]\d))?\s*(?:[-–]|to)\s*(\d\d?)(?:[:.]([0-5]\d))?\s*$/.exec(part);
      const [start, end] = [1, 3].map((place) => 60 * Number(match?.[place]) + Number(match?.[place + 1] ?? 0));
      if (!(start < 1440 && end <= 1440)) throw new Error(`"${part.trim()}" is not hours. Write them as 09:00-17:00.`);
      const stretch = [start, end > start ? end : end + 1440];
      checkOneShift(60000 * stretch[0], 60000 * stretch[1]);
      return stretch;
    });
}

/** @param {Person} person @param {number} midnight */
function editDay(person, midnight) {
  const { id } = person;
  const before = startingOn(person, midnight);
  /** @param {Page.Values} values */
  const save = ({ hours }) => {
    const windows = stretchesIn(hours).map((stretch) => stretch.map((minutes) => later(midnight, 0, minutes)));
    const until = Math.max(later(midnight, 1), ...[...before, ...windows].map(([, end]) => end));
    // The night before may run into this span, and the next day may begin in it.
    const others = person.rostered
      .filter((window) => !before.includes(window))
      .map(([start, end]) => [Math.max(start, midnight), Math.min(end, until)]);
    const stated = [...windows, ...others]
      .filter(([start, end]) => end > start)
      .map(([start, end]) => ({ start: iso(start), end: iso(end) }));
    return actAll(`${name(id)}'s hours are saved`, [
      event("analyst.availability_changed", { id, from: iso(midnight), until: iso(until), windows: stated }),
    ]);
  };
  /** @param {Page.Values} values */
  const leave = ({ last }) =>
    actAll(`${name(id)}'s leave is saved`, [
      event("analyst.absent", { id, from: iso(midnight), until: iso(later(`${last}T12:00`, 1)) }),
    ]);
  /** @param {Page.Span} absence */
  const end = ([from]) =>
    button("End their absence from this day", () =>
      actAll(`${name(id)} is back`, [returned(id, Math.max(from, midnight))]),
    );
  const date = localInput(midnight).slice(0, 10);
  dialog(
    `${name(id)}, ${day(midnight)}`,
    form(
      "Save hours",
      save,
      field("Hours", input("hours", { value: written(before).join(", "), autofocus: true })),
      h("p.quiet", {}, AS_TYPED),
    ),
    h("h3", {}, "Leave or sickness"),
    h("p.actions", {}, absencesOn(person, midnight).map(end)),
    form(
      "Mark as away",
      leave,
      field("From this day, until the end of", input("last", { type: "date", min: date, value: date, required: true })),
    ),
  );
}

/** @param {Record<string, string[][]>} usual */
export function weekFields(usual) {
  /** @param {string[]} entry */
  const hours = ([weekday, label]) =>
    field(label, input(weekday, { value: (usual[weekday] ?? []).map((pair) => pair.join("-")).join(", ") }));
  return [
    h("h3", {}, "Usual hours"),
    h("p.quiet", {}, AS_TYPED),
    h("div.fields", {}, Object.entries(WEEKDAYS).map(hours)),
  ];
}

/** @param {string} id @param {Page.Values} values */
export function usualWeek(id, values, timezone = zone) {
  /** @param {number} minutes */
  const onTheClock = (minutes) =>
    [Math.floor((minutes > 1440 ? minutes - 1440 : minutes) / 60), minutes % 60]
      .map((part) => String(part).padStart(2, "0"))
      .join(":");
  /** @type {Taken.PatternChanged["week"]} */
  const week = {};
  for (const weekday of keysOf(WEEKDAYS)) {
    week[weekday] = stretchesIn(values[weekday]).map(([start, end]) => [onTheClock(start), onTheClock(end)]);
  }
  return event("analyst.pattern_changed", { id, timezone, week });
}

/** @param {Person} person */
function editUsualWeek({ id, usual, timezone }) {
  /** @param {Page.Values} values */
  const save = (values) => actAll(`${name(id)}'s usual week is saved`, [usualWeek(id, values, timezone ?? zone)]);
  dialog(
    `${name(id)}'s usual week`,
    h("p", {}, `It holds on every date that has no hours of its own, in ${timezone ?? zone}.`),
    form("Save", save, weekFields(usual)),
  );
}
