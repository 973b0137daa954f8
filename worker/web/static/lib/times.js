// Times in the viewer's zone, and lengths of time.

const TIME = new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { weekday: "short", day: "numeric", month: "short" });

export const zone = TIME.resolvedOptions().timeZone;

/** @param {number | Date} time */
export const clock = (time) =>
  TIME.format(Number(time) + 500); /* sums of seconds can fall a hair short of the minute */

/** @param {number} time */
export const day = (time) => DAY.format(time);

/** @param {number} time @param {number} now */
export const clockOn = (time, now) => (day(time) === day(now) ? clock(time) : `${day(time)} ${clock(time)}`);

/** @param {number} time */
export const dayAndClock = (time) => `${day(time)} ${clock(time)}`;

// An end is dated unless it is on the day of its start, even if that is today.
/** @param {number} from @param {number} until @param {number} now */
export const fromUntil = (from, until, now) => `from ${clockOn(from, now)} until ${clockOn(until, from)}`;

// Reasons give times in UTC.
/** @param {string} reason */
export const inLocalTime = (reason) =>
  reason.replace(/(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d) UTC/g, (text, date, time) => {
    const moment = Date.parse(`${date}T${time}Z`);
    return Number.isNaN(moment) ? text : dayAndClock(moment);
  });

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** @param {number} time */
export function localInput(time) {
  return new Date(time - new Date(time).getTimezoneOffset() * 60000).toISOString().slice(0, 16);
}

/** @param {string} input */
export const isoOf = (input) => (input ? new Date(input).toISOString() : null);
