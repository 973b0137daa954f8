// Each fund's chance of making its cut-off, before an action and after it.

import { isNumber } from "../../lib/checks.js";
import { h, table } from "../../lib/dom.js";
import { count, nameOf, percent, points } from "../../lib/words.js";

const SHOWN = 6; // and the rest are folded away, so that the dialog's buttons stay in sight

/** @param {number | null} chance */
const figure = (chance) => (isNumber(chance) ? percent(chance) : "–");

/** @param {Sent.FundChange} fund */
function row(fund) {
  const { before, after } = fund;
  // Of the figures as they are shown, so that the row adds up.
  const change = isNumber(before) && isNumber(after) && (Math.round(100 * after) - Math.round(100 * before)) / 100;
  return [nameOf(fund), figure(before), figure(after), change === false ? "–" : points(change)];
}

/** @param {Sent.FundChange[]} funds The greatest change first. */
export function drawFundChanges(funds) {
  /** @param {Sent.FundChange[]} some */
  const draw = (some) => table(["Fund on time", "Now", "Then", "Change"], some.map(row), { isGrid: true });
  const rest = funds.slice(SHOWN);
  return [
    funds.length > 0 && draw(funds.slice(0, SHOWN)),
    rest.length > 0 && h("details", {}, h("summary", {}, count(rest.length, "more fund")), draw(rest)),
  ];
}
