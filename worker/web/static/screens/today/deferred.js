// The tasks that are in nobody's queue, by reason.

import { keysOf } from "../../lib/checks.js";
import { h } from "../../lib/dom.js";
import { REASONS, about, waitOf } from "../../lib/task-words.js";
import { name, shortId, taskMatches, view } from "../../lib/view.js";
import { draggable, openTask } from "../task/task-details.js";

/** @param {Board.Card[]} deferred */
export function drawDeferred(deferred) {
  const found = deferred.filter(taskMatches);
  /** @param {Board.Card} task */
  const chip = (task) =>
    h(
      `button.task.p${Math.min(task.priority, 3)}`,
      { type: "button", title: `${task.id}: ${about(task)}`, onclick: () => openTask(task.id), ...draggable(task.id) },
      h("b", {}, task.pinned_to && "⚑ ", shortId(task.id)),
      h(
        "small",
        {},
        `P${task.priority} · `,
        task.offered_to ? `offered to ${name(task.offered_to)}` : waitOf(task, view.now) || about(task),
      ),
    );
  /** @param {keyof typeof REASONS} reason */
  const group = (reason) => {
    const tasks = found.filter((task) => task.reason === reason);
    const all = view.board.deferred_counts[reason] ?? 0;
    const more =
      all > tasks.length && h("p.quiet", {}, `And ${(all - tasks.length).toLocaleString()} more. Search to find one.`);
    return (
      tasks.length > 0 && [
        h("h3", {}, `${REASONS[reason]} (${all.toLocaleString()})`),
        h("div.chips", {}, tasks.map(chip)),
        more,
      ]
    );
  };
  const count = view.board.summary.deferred_tasks;
  const none = h("p.quiet", {}, count ? "None matches." : "Every open task is in a queue.");
  return [h("h2", {}, `Not in a queue (${count.toLocaleString()})`), found.length ? keysOf(REASONS).map(group) : none];
}
