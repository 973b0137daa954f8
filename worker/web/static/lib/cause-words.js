// Why the plan changed.

import { CAUSES } from "./event-words.js";

/** @param {string} cause */
const inWords = (cause) => CAUSES[cause] ?? cause;

/** @param {string} cause @param {string[]} promptedBy */
export function causeInWords(cause, promptedBy = []) {
  if (!promptedBy.length) return inWords(cause);
  if (cause === "several events") return promptedBy.join(", ");
  return `${inWords(cause)} after ${promptedBy.map(inWords).join(", ")}`;
}
