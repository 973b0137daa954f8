// The proposal that waits for the manager.

import { act } from "../../lib/actions.js";
import { keysOf } from "../../lib/checks.js";
import { button, dialog, h, table } from "../../lib/dom.js";
import { change } from "../../lib/event-words.js";
import { about } from "../../lib/task-words.js";
import { name, view } from "../../lib/view.js";
import { count, points, signed } from "../../lib/words.js";

const LISTED = 6;

/** @param {Board.Proposal} proposal */
export function drawProposal(proposal) {
  const { id, changes } = proposal;
  const gains = [
    `Waiting, over all tasks: ${signed(proposal.waiting_hours_change, 1, " hours")}.`,
    `Chance that urgent work gets done: ${points(proposal.urgent_probability_change)}.`,
    Math.abs(proposal.expected_late_change) >= 0.05 && `Due times missed: ${signed(proposal.expected_late_change, 1)}.`,
    `Tasks finished: ${signed(proposal.expected_finished_change, 1)}.`,
    `Well-being: ${points(proposal.well_being_change)}.`,
  ]
    .filter(Boolean)
    .join(" ");
  return h(
    "section.proposal",
    { "aria-label": "Proposal" },
    h(
      "div",
      {},
      h("h2", {}, `${count(changes.length, "change")} ${changes.length > 1 ? "wait" : "waits"} for your review`),
      h(
        "p",
        {},
        changes
          .slice(0, LISTED)
          .map((one) => change(one, name))
          .join("; "),
        changes.length > LISTED && `; and ${changes.length - LISTED} more`,
        ".",
      ),
      h("p.quiet", {}, gains),
    ),
    h(
      "p.actions",
      {},
      button("Approve", () => act("Approved", "plan.approved", { proposal: id }), {
        class: "primary",
        "data-key": "approve",
      }),
      button("Amend…", () => amend(proposal), { "data-key": "amend" }),
      button(
        "Reject",
        () =>
          act("Rejected. These changes are not proposed again for half an hour.", "plan.rejected", { proposal: id }),
        { "data-key": "reject" },
      ),
    ),
  );
}

/** @param {Board.Proposal} proposal */
function amend({ id, changes }) {
  /** @type {Map<string, string | null>} */
  const amendments = new Map();
  const { able } = view.board;
  /** @param {Board.Change} change */
  const choice = ({ task, to }) => {
    const select = h(
      "select",
      { "aria-label": `Who gets ${task}` },
      h("option", { value: to }, to && name(to)),
      h("option", { value: "" }, "Leave it as it is"),
    );
    // The others are listed only when needed: there may be thousands of changes, and of analysts.
    const others = () =>
      (able[task] ?? []).filter((one) => one !== to).map((one) => h("option", { value: one }, `Pin to ${name(one)}`));
    select.addEventListener("focus", () => select.append(...others()), { once: true });
    select.addEventListener("change", () =>
      select.value === to ? amendments.delete(task) : amendments.set(task, select.value || null),
    );
    return select;
  };
  /** @param {Board.Change} one */
  const row = (one) => {
    const task = view.tasks.get(one.task);
    return [one.task, task && about(task), one.from ? name(one.from) : "Nobody", choice(one)];
  };
  const approve = () => act("Approved", "plan.approved", { proposal: id, amend: Object.fromEntries(amendments) });
  dialog(
    "Amend the proposal",
    table(["Task", "", "From", "To"], changes.map(row)),
    h("p.actions", {}, button("Approve as amended", approve, { class: "primary" })),
  );
}

export function reviewChooser() {
  const modes = { off: "Review nothing", moves: "Review moves", all: "Review everything" };
  /** @param {Board.Settings["review"]} mode */
  const choose = (mode) => act(modes[mode], "team.configured", { settings: { review: mode } });
  /** @param {Board.Settings["review"]} mode */
  const option = (mode) =>
    button(modes[mode], () => choose(mode), { "aria-pressed": String(view.board?.settings.review === mode) });
  dialog(
    "What needs your approval?",
    h(
      "p",
      {},
      "With moves, new work and an absent person's work still flow at once. With everything, no task is given out until you approve.",
    ),
    h("p.actions", {}, keysOf(modes).map(option)),
  );
}
