// The reasons that come with an undo are worded for programmers. These are the same for a manager.

import { fieldInWords } from "./task-words.js";
import { inLocalTime } from "./times.js";

const UNKNOWN = /^no event .* has been applied.*/s;

/** @type {[RegExp, string][]} */
const REWORDINGS = [
  [UNKNOWN, "it never took effect, so there is nothing to take back"],
  [/^event .* is over an hour old, or changed nothing.*/s, "it is over an hour old, or changed nothing"],
  [/^event .* is over an hour old.*/s, "it is over an hour old"],
  [/^event .* is not yours.*/s, "someone else did it, so ask a manager"],
  [/^event .* came with more changes.*/s, "it changed too much to be taken back at once"],
  [/^it cannot be undone, since these have changed after it/, "these have changed since"],
];
// What is in quotes is someone's own name for a thing, and is matched only to be left alone.
// A field is known by its place, as in "the after of task 'x'", since some fields' names are also everyday words.
const QUOTED_OR_FIELD = /'[^']*'|"[^"]*"|(?<=\bthe )\w+(?= of )|\bgroup\b/g;

/** @param {string} reason */
export const isOfSomethingUnknown = (reason) => UNKNOWN.test(reason);

/** @param {string | null} [reason] */
export const isPartial = (reason) => Boolean(reason?.startsWith("these have changed since, and stay"));

/** @param {string} reason */
export function undoReason(reason) {
  let text = reason;
  for (const [pattern, words] of REWORDINGS) text = text.replace(pattern, words);
  return inLocalTime(text.replace(QUOTED_OR_FIELD, fieldInWords));
}
