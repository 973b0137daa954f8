// The headlines of the day.

import { h } from "../../lib/dom.js";
import { duration } from "../../lib/times.js";
import { count, nameOf, percent, someOf } from "../../lib/words.js";
import { hasLeftOver, isAtRisk } from "./funds.js";

/** @typedef {[tone: keyof typeof SIGNS, headline: string, detail: string]} Outlook */

const SIGNS = { good: "✓", warn: "!", bad: "✕", plain: "i" };

/** @param {Board.Board} board */
export function drawSummary({ summary, groups, warnings }) {
  const atRisk = groups.filter(isAtRisk);
  const mayBeLate = warnings.some(({ code }) => code === "at_risk" || code === "overdue");
  // A tick is read as "all is well", whatever the words beside it.
  const isInDoubt = atRisk.length > 0 || groups.some(hasLeftOver) || mayBeLate;
  const cards = [urgentOutlook, timeOutlook, workOutlook].map((outlook) => {
    const [tone, ...words] = outlook(summary);
    return card([tone === "good" && isInDoubt ? "plain" : tone, ...words]);
  });
  return [atRisk.length > 0 && card(fundsOutlook(atRisk), ".across"), cards];
}

/** @param {Outlook} outlook */
const card = ([tone, headline, detail], classes = "") =>
  h(
    `div.card.${tone}${classes}`,
    {},
    h("h2", {}, h("span.sign", { "aria-hidden": "true" }, SIGNS[tone]), headline),
    h("p", {}, detail),
  );

/** @param {Board.GroupForecast[]} atRisk @returns {Outlook} */
function fundsOutlook(atRisk) {
  /** @param {Board.GroupForecast} fund */
  const chance = (fund) => fund.on_time_probability ?? 0;
  const figures = atRisk.map((fund) => `${nameOf(fund)} ${percent(chance(fund))}`);
  return [
    atRisk.every((fund) => chance(fund) >= 0.5) ? "warn" : "bad",
    `${count(atRisk.length, "fund is", "funds are")} at risk`,
    `Chance of making the cut-off: ${someOf(figures)}.`,
  ];
}

/** @param {Board.Summary} summary @returns {Outlook} */
function urgentOutlook({ urgent_tasks: tasks, urgent_probability: chance }) {
  if (!tasks) return ["good", "No urgent work is waiting", "There are no priority-1 tasks."];
  const detail = `${percent(chance)} chance of finishing ${tasks > 1 ? "all " : ""}${count(tasks, "priority-1 task")}.`;
  if (chance >= 0.9) return ["good", "The urgent work will get done", detail];
  return chance >= 0.5
    ? ["warn", "The urgent work is at risk", detail]
    : ["bad", "Some urgent work is unlikely to get done", detail];
}

/** @param {Board.Summary} summary @returns {Outlook} */
function timeOutlook(summary) {
  const { work_hours: work, available_hours: time, missing_hours: missing, overtime_minutes_each: overtime } = summary;
  /** @param {number} value */
  const hours = (value) => `${value < 100 ? value.toFixed(1) : Math.round(value).toLocaleString()} hours`;
  if (!time && !work) return ["good", "Nobody is on shift", "And no work is waiting for them."];
  const { expected_arrival_hours: coming, days_of_history: days } = summary;
  const ahead = days
    ? `This counts ${hours(coming)} still to arrive, going by ${count(days, "earlier day")}.`
    : "Work still to arrive is not counted: there is no earlier day to go by.";
  if (missing < 0.05) {
    const spare = Math.max(time - work - coming, 0);
    return [
      "good",
      `${hours(spare)} are spare`,
      `${hours(work)} of work, in ${hours(time)} of people's time. ${ahead}`,
    ];
  }
  if (Number.isFinite(summary.next_shift_seconds) && summary.urgent_probability >= 0.9 && summary.expected_late < 0.5) {
    return [
      "plain",
      `${hours(missing)} carry over to the next shift`,
      `None of it is urgent, or due before then. ${ahead}`,
    ];
  }
  const people = count(summary.people_needed, "more person", "more people");
  const each = `${duration(60 * Math.max(overtime, 1))} of overtime each`;
  let remedy = `That is ${each}, or ${people}.`;
  if (!overtime) remedy = `Nobody who can do it is in. It needs ${people}.`;
  else if (overtime > 120) remedy = `Overtime will not cover it (${each}). It needs ${people}.`;
  return [overtime && overtime <= 120 ? "warn" : "bad", `${hours(missing)} are missing`, `${remedy} ${ahead}`];
}

/** @param {Board.Summary} summary @returns {Outlook} */
function workOutlook(summary) {
  if (!summary.open_tasks) return ["good", "No open tasks", "New ones appear here as they arrive."];
  const blocked = summary.blocked_tasks && `${summary.blocked_tasks} cannot be done by anyone as things stand.`;
  const unready = summary.unready_tasks ? `${summary.unready_tasks} not ready yet. ` : "";
  const detail = `${unready}${summary.deferred_tasks - summary.unready_tasks} deferred. ${blocked || `Well-being averages ${percent(summary.well_being)}.`}`;
  if (Math.round(summary.expected_finished) === summary.open_tasks)
    return ["good", `Every task should be finished (${summary.open_tasks.toLocaleString()})`, detail];
  return [
    blocked ? "warn" : "plain",
    `About ${Math.round(summary.expected_finished).toLocaleString()} of ${count(summary.open_tasks, "task")} will be finished`,
    detail,
  ];
}
