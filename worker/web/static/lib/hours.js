// The events that change part of someone's hours, and leave the rest alone.

import { get } from "./api.js";
import { event } from "./events.js";

const LONGEST_SHIFT = 16 * 3600000;
const LONGEST_OVERTIME = 6 * 3600000;

/** @param {number} time */
const iso = (time) => new Date(time).toISOString();

/** @param {string[][]} pairs */
const spans = (pairs) => pairs.map((pair) => pair.map(Date.parse));

/** @param {string} analyst */
export const deskOf = (analyst) => get(`desk?analyst=${encodeURIComponent(analyst)}`);

/** @param {Sent.Desk} desk */
export const windowsOf = (desk) => spans(desk.windows);

/** @param {Sent.Desk} desk */
export const absencesOf = (desk) => spans(desk.absences);

/** @param {Sent.Desk} desk @param {number} time */
export const absenceAt = (desk, time) => absencesOf(desk).find(([from, until]) => from <= time && time < until);

/** @param {Sent.Desk} desk */
export function shiftEnd(desk) {
  const last = desk.analyst.shift.at(-1);
  return last && Date.parse(desk.as_of) + Math.round(1000 * last[1]);
}

/** @param {string} analyst @param {number} from @param {number} until */
export function working(analyst, from, until) {
  const windows = [{ start: iso(from), end: iso(until) }];
  return event("analyst.availability_changed", { id: analyst, from: iso(from), until: iso(until), windows });
}

/** @param {string} analyst @param {number} from @param {number} until */
export function notWorking(analyst, from, until) {
  return event("analyst.availability_changed", { id: analyst, from: iso(from), until: iso(until), windows: [] });
}

// With no time given, from now. It lasts to the end of that shift.
/** @param {string} analyst @param {number | null} [from] */
export const absent = (analyst, from) => event("analyst.absent", { id: analyst, from: from ? iso(from) : undefined });

/** @param {string} analyst @param {number} until */
export const onABreak = (analyst, until) => event("analyst.absent", { id: analyst, until: iso(until) });

/** @param {string} analyst @param {number | null} [from] */
export const returned = (analyst, from) =>
  event("analyst.returned", { id: analyst, from: from ? iso(from) : undefined });

/** @param {number} from @param {number} until */
export function checkOneShift(from, until) {
  if (until <= from) throw new Error("That is before it starts. Give a later time.");
  if (until - from > LONGEST_SHIFT)
    throw new Error("That would be work through the night. Add another day's hours as a shift of their own.");
}

// The events that make this shift end at `until`. Someone with no shift gets one from now.
// `isAhead` says that the desk is as of a time still to come, so an absence cannot start when it is sent.
/** @param {Sent.Desk} desk @param {number} until */
export function endingAt(desk, until, isAhead = false) {
  const { id } = desk.analyst;
  const now = Date.parse(desk.as_of);
  const end = shiftEnd(desk) ?? now;
  // Leaving early is an absence, so that the roster sent again does not undo it.
  if (until <= end) return [absent(id, until > now || isAhead ? Math.max(until, now) : null)];
  checkOneShift(shiftEnd(desk) ? end - LONGEST_SHIFT + LONGEST_OVERTIME : now, until);
  const absence = absenceAt(desk, end + 1000);
  if (!absence) return [working(id, end, until)];
  const events = [returned(id, Math.max(end, absence[0])), working(id, end, until)];
  return until < absence[1] ? [...events, absent(id, until)] : events;
}
