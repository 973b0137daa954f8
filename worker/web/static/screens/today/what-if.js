// Questions that are answered on a copy, and change nothing until the manager says so.

import { actAll } from "../../lib/actions.js";
import { get, post } from "../../lib/api.js";
import { awaiting, button, closeDialog, dialog, field, form, h, table } from "../../lib/dom.js";
import { change } from "../../lib/event-words.js";
import { event } from "../../lib/events.js";
import { checkOneShift, working } from "../../lib/hours.js";
import { dayAndClock, duration, localInput } from "../../lib/times.js";
import { name, shownShift, view } from "../../lib/view.js";
import { count, nameOf, percent } from "../../lib/words.js";
import { drawFundChanges } from "./fund-changes.js";

/** @type {Record<string, (summary: Sent.Summary) => string | number>} */
const FIGURES = {
  "Urgent work gets done": (summary) => (summary.urgent_tasks ? percent(summary.urgent_probability) : "none waiting"),
  "Tasks finished": (summary) => `about ${Math.round(summary.expected_finished)}`,
  "Due times missed": (summary) => `about ${Math.round(summary.expected_late)}`,
  "Tasks deferred": (summary) => summary.deferred_tasks - summary.unready_tasks,
  "Hours missing": (summary) => summary.missing_hours.toFixed(1),
  "Well-being": (summary) => percent(summary.well_being),
};

/** @param {Sent.WhatIf["changes"]} changes @param {string} what */
function listChanges(changes, what) {
  const items = changes.slice(0, 200).map((one) => h("li", {}, change(one, name)));
  return (
    changes.length > 0 &&
    h("details", {}, h("summary", {}, `${count(changes.length, "task")} ${what}`), h("ul", {}, items))
  );
}

/** @param {string} question @param {Api.Event[]} events */
export function showWhatIf(question, events) {
  /** @param {Sent.WhatIf} found */
  const answer = ({ before, after, funds, changes, plan }) => [
    view.isPreview && h("p", {}, `This is about the next shift, from ${dayAndClock(view.now)}.`),
    drawFundChanges(funds),
    table(
      ["", "Now", "Then"],
      Object.entries(FIGURES).map(([label, figure]) => [label, figure(before), figure(after)]),
      { isGrid: true },
    ),
    listChanges(changes, "would change hands"),
    listChanges(plan.proposal?.changes ?? [], "would move only if you then approve, which is not counted above"),
    h("p.quiet", {}, "Nothing has changed yet."),
    h(
      "p.actions",
      {},
      button("Make it so", () => actAll("Done", events), { class: "primary" }),
      button("Leave it", closeDialog, { autofocus: true }),
    ),
  ];
  dialog(question, awaiting("Working it out on a copy…", post(`what-if?${shownShift()}`, events).then(answer)));
}

// The board shows names, so a manager may type one of those as well as an id.
/** @param {string} typed */
const memberCalled = (typed) =>
  view.board.analysts.find((one) => [one.id, one.name].some((text) => text?.toLowerCase() === typed.toLowerCase()));

export function askAboutJoiner() {
  if (!view.board) return;
  const latest = Math.max(0, ...view.board.analysts.map((analyst) => analyst.shift.at(-1)?.[1] ?? 0)) || 4 * 3600;
  /** @param {Page.Values} values */
  const ask = ({ id: typed, until }) => {
    const id = typed.trim();
    const member = memberCalled(id);
    if (member)
      throw new Error(
        `${nameOf(member)} is on the team already. Choose their name on the board to change their hours.`,
      );
    checkOneShift(view.now, new Date(until).getTime());
    showWhatIf(`What if ${id} joins?`, [working(id, view.now, new Date(until).getTime())]);
  };
  dialog(
    "What if one more person joins?",
    h(
      "p",
      {},
      view.isPreview ? "They start with the next shift" : "They start now",
      ", and can do every type at the usual pace. To ask about someone leaving, choose their name on the board.",
    ),
    form(
      "See the effect",
      ask,
      field("Name", h("input", { name: "id", required: true, value: `extra-${view.analysts.size + 1}` })),
      field(
        "Until",
        h("input", {
          name: "until",
          type: "datetime-local",
          required: true,
          value: localInput(view.now + 1000 * latest),
        }),
      ),
    ),
  );
}

function whyNoChoice() {
  const free = view.board.analysts
    .flatMap((analyst) => analyst.tasks)
    .filter((task) => !task.pinned_to && !task.in_hand && !task.progress);
  if (view.board.analysts.filter((analyst) => analyst.shift.length).length < 2)
    return "There is no choice to make: fewer than two people are in.";
  if (!free.length) return "There is no choice to make: every queued task is started or pinned.";
  return `There is no choice to make: no way of sharing the ${count(free.length, "task")} that could move is kinder or quicker by enough to be worth the moves. Choices appear once people's ratings of the work differ.`;
}

export function showTradeOffs() {
  /** @param {Sent.TradeOff["weights"]} weights */
  const inForce = (weights) =>
    Object.entries(weights).every(([key, value]) => (view.board.settings.weights[key] ?? 1) === value);
  /** @param {Sent.TradeOff} choice */
  const row = ({ label, weights, well_being: wellBeing, waiting_hours: waits, plan }) => {
    const moves = plan.analysts.flatMap((queue) =>
      queue.tasks.filter((task) => view.assignees.get(task.id) !== queue.id),
    ).length;
    const choose = () =>
      actAll(`Now planning by "${label}"`, [
        event("team.configured", { settings: { weights } }),
        event("plan.requested"),
      ]);
    const finished = plan.analysts.flatMap((queue) => queue.tasks).reduce((sum, task) => sum + task.probability, 0);
    return [
      label,
      finished.toFixed(1),
      duration(3600 * waits),
      percent(wellBeing),
      moves,
      inForce(weights) ? "In force" : button("Choose", choose, { "aria-label": `Choose ${label}` }),
    ];
  };
  /** @param {Sent.TradeOff[]} choices */
  const answer = (choices) =>
    choices.length < 2
      ? h("p", {}, whyNoChoice())
      : [
          table(
            ["Plan", "Queued tasks finished", "A task takes to be done", "Well-being", "Tasks moved", ""],
            choices.map(row),
          ),
          h("p.quiet", {}, "Well-being is the typical analyst's. Your choice holds for later plans too."),
        ];
  const choices = get(`tradeoffs?${shownShift()}`, 120);
  dialog("Finish the most, or be kindest?", awaiting("Searching for each plan…", choices.then(answer)));
}
