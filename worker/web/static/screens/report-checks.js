// A day's record of four eyes: who made and who checked each piece of work, and any breaches.

import { button, h, table } from "../lib/dom.js";
import { clock } from "../lib/times.js";
import { name } from "../lib/view.js";
import { count } from "../lib/words.js";
import { showHistory } from "./task/task-history.js";

const LISTED = 200;

/** @param {string} id */
const historyLink = (id) => button(id, () => showHistory(id), { class: "name", "aria-label": `History of ${id}` });

// The report still names someone who has left the team since.
/** @param {Sent.Report} report @param {string} id */
const nameIn = (report, id) => report.analysts.find((one) => one.id === id)?.name ?? name(id);

/** @param {Sent.Report} report */
export function drawBreaches(report) {
  if (!report.breaches.length) return null;
  /** @param {Sent.BreachDone} breach */
  const line = ({ task, at, analyst, reason }) =>
    h(
      "li",
      {},
      `At ${clock(Date.parse(at))}, ${nameIn(report, analyst)} completed `,
      historyLink(task),
      `, though ${reason}.`,
    );
  return h(
    "section.warning",
    { "aria-label": "Breaches" },
    h("h3.error", {}, `⚠ ${count(report.breaches.length, "breach", "breaches")} of the rules`),
    h("ul", {}, report.breaches.map(line)),
  );
}

/** @param {Sent.Report} report */
export function drawChecks(report) {
  const { checks, breaches } = report;
  if (!checks.length) return null;
  /** @param {Sent.CheckDone} check */
  const row = ({ task, work, at, analyst, makers }) => [
    historyLink(work),
    makers.map((id) => nameIn(report, id)).join(", ") || "Not known",
    historyLink(task),
    h(
      "span",
      {},
      analyst ? nameIn(report, analyst) : "Not known",
      breaches.some((breach) => breach.task === task && breach.at === at) && h("b.error", {}, " (a breach)"),
    ),
    clock(Date.parse(at)),
  ];
  return h(
    "section",
    { "aria-label": "Checks" },
    h("h3", {}, "Who made and who checked"),
    table(["Work", "Made by", "Check", "Checked by", "At"], checks.slice(0, LISTED).map(row)),
    checks.length > LISTED && h("p.quiet", {}, `And ${checks.length - LISTED} more. “evenhand report” lists them all.`),
  );
}
