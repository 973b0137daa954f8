// The warnings, each with a way to open the tasks, people and funds that it is about.

import { button, h } from "../../lib/dom.js";
import { REASONS } from "../../lib/task-words.js";
import { name, view } from "../../lib/view.js";
import { nameOf } from "../../lib/words.js";
import { openTask } from "../task/task-details.js";
import { showHistory } from "../task/task-history.js";
import { openAnalyst } from "./analyst-hours.js";
import { isAtRisk, openFund } from "./funds.js";
import { openStaleCheck } from "./stale-checks.js";

/** @typedef {{kind: keyof typeof OPENERS, id: string, label: string}} Link */
/** @typedef {{code: string, message: string, links: Link[]}} Shown */

const LINKED = 10; // of each kind, which is as many as a message names
const SAID_ELSEWHERE = new Set([
  "overload",
  "underload",
  ...Object.keys(REASONS).filter((reason) => reason !== "blocked"),
]);

/** @param {string} id */
const fundOf = (id) => view.board.groups.find((fund) => fund.id === id);

const OPENERS = {
  task: openTask,
  history: showHistory,
  check: openStaleCheck,
  person: openAnalyst,
  /** @param {string} id */
  fund(id) {
    const fund = fundOf(id);
    if (fund) openFund(fund);
  },
};

/** @param {Board.PlanWarning[]} warnings @returns {Shown[]} */
export function warningsToShow(warnings) {
  return warnings
    .filter(({ code }) => !SAID_ELSEWHERE.has(code))
    .map((warning) => ({ code: warning.code, message: warning.message, links: linksOf(warning) }));
}

// A task that has finished has no dialog to open, unless it is a check that needs a decision. A breach has its history.
/** @param {Board.PlanWarning} warning @returns {Link[]} */
function taskLinksOf({ code, tasks }) {
  if (code === "stale_check") return tasks.map((id) => ({ kind: "check", id, label: id }));
  if (code === "breach") return tasks.map((id) => ({ kind: view.tasks.has(id) ? "task" : "history", id, label: id }));
  return tasks.filter((id) => view.tasks.has(id)).map((id) => ({ kind: "task", id, label: id }));
}

/** @param {Board.PlanWarning} warning */
function linksOf(warning) {
  const { code, analysts, groups } = warning;
  // A task may be at risk of an earlier time of its own while its fund is safe.
  const funds = groups.flatMap((id) => fundOf(id) ?? []).filter((fund) => code !== "at_risk" || isAtRisk(fund));
  /** @type {Link[][]} */
  const kinds = [
    taskLinksOf(warning),
    analysts.filter((id) => view.analysts.has(id)).map((id) => ({ kind: "person", id, label: name(id) })),
    funds.map((fund) => ({ kind: "fund", id: fund.id, label: nameOf(fund) })),
  ];
  return kinds.flatMap((links) => links.slice(0, LINKED));
}

/** @param {Shown} warning */
export function drawWarning({ code, message, links }) {
  /** @param {Link} link */
  const opener = ({ kind, id, label }) =>
    button(label, () => OPENERS[kind](id), {
      class: "name",
      "aria-label": `Open ${kind} ${label}`,
      "data-key": `warning:${code}:${kind}:${id}`,
    });
  return h("p.warning.actions", {}, h("span", {}, "⚠ ", message), links.map(opener));
}
