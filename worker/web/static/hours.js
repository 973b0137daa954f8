// Changing the end of one shift without touching the later ones.

import { event, get } from "./api.js";

export const deskOf = (analyst) => get(`desk?analyst=${encodeURIComponent(analyst)}`);

export function shiftEnd(desk) {
  const last = desk.analyst.shift.at(-1);
  return last && Date.parse(desk.as_of) + Math.round(1000 * last[1]);
}

export const windowsOf = (desk) => desk.windows.map((window) => window.map(Date.parse));

export function hoursEvent(analyst, windows) {
  const spans = windows.map(([start, end]) => ({ start: new Date(start).toISOString(), end: new Date(end).toISOString() }));
  return event("analyst.availability_changed", { id: analyst, windows: spans });
}

// The event that makes this shift end at `until`. Someone with no shift gets one from now.
export function endingAt(desk, until) {
  const end = shiftEnd(desk) ?? Date.parse(desk.as_of);
  const kept = windowsOf(desk).map(([from, to]) => (from < end ? [from, Math.min(to, until)] : [from, to]));
  return hoursEvent(desk.analyst.id, [...kept, [end, until]].filter(([from, to]) => to > from));
}
