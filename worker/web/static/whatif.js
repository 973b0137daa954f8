// Questions that are answered on a copy, and change nothing until the manager says so.

import { event, get, post } from "./api.js";
import { awaiting, button, closeDialog, dialog, field, form, h, table } from "./dom.js";
import { working } from "./hours.js";
import { actAll } from "./live.js";
import { name, view } from "./view.js";
import { change, count, localInput, percent } from "./words.js";

const FIGURES = {
  "Urgent work gets done": (summary) => (summary.urgent_tasks ? percent(summary.urgent_probability) : "none waiting"),
  "Tasks finished": (summary) => `about ${Math.round(summary.expected_finished)}`,
  "Due times missed": (summary) => `about ${Math.round(summary.expected_late)}`,
  "Tasks deferred": (summary) => summary.deferred_tasks,
  "Hours missing": (summary) => summary.missing_hours.toFixed(1),
  "Well-being": (summary) => summary.well_being.toFixed(2),
};

export function showWhatIf(question, events) {
  const answer = ({ before, after, changes }) => [
    table(["", "Now", "Then"], Object.entries(FIGURES).map(([label, figure]) => [label, figure(before), figure(after)])),
    changes.length > 0 && h("details", {},
      h("summary", {}, `${count(changes.length, "task")} would change hands`),
      h("ul", {}, changes.slice(0, 200).map((one) => h("li", {}, change(one, name)))),
    ),
    h("p.quiet", {}, "Nothing has changed yet."),
    h("p.actions", {}, button("Make it so", () => actAll("Done", events), { class: "primary" }), button("Leave it", closeDialog, { autofocus: true })),
  ];
  dialog(question, awaiting("Working it out on a copy…", post("what-if", events).then(answer)));
}

export function askAboutJoiner() {
  if (!view.board) return;
  const latest = Math.max(0, ...view.board.analysts.map((analyst) => analyst.shift.at(-1)?.[1] ?? 0)) || 4 * 3600;
  const ask = ({ id, until }) => {
    if (view.analysts.has(id)) throw new Error(`${id} is on the team already. Choose their name on the board to change their hours.`);
    showWhatIf(`What if ${id} joins?`, [working(id, view.now, new Date(until).getTime())]);
  };
  dialog("What if one more person joins?",
    h("p", {}, "They start now, and can do every type at the usual pace. To ask about someone leaving, choose their name on the board."),
    form("See the effect", ask,
      field("Name", h("input", { name: "id", required: true, value: `extra-${view.analysts.size + 1}` })),
      field("Until", h("input", { name: "until", type: "datetime-local", required: true, value: localInput(view.now + 1000 * latest) })),
    ),
  );
}

export function showTradeOffs() {
  const inForce = (weights) => Object.entries(weights).every(([key, value]) => (view.board.settings.weights[key] ?? 1) === value);
  const row = ({ label, weights, completion, well_being: wellBeing, plan }) => {
    const moves = plan.analysts.flatMap((queue) => queue.tasks.filter((task) => view.assignees.get(task.id) !== queue.id)).length;
    const choose = () => actAll(`Now planning by "${label}"`, [event("team.configured", { settings: { weights } }), event("plan.requested")]);
    return [label, completion.toFixed(2), wellBeing.toFixed(2), moves, inForce(weights) ? "In force" : button("Choose", choose, { "aria-label": `Choose ${label}` })];
  };
  const answer = (choices) => [
    table(["Plan", "Completion", "Well-being", "Tasks moved", ""], choices.map(row)),
    h("p.quiet", {}, "Scores are the typical analyst's; 1 is best. Choosing sets the team's weights, which hold for later plans too."),
  ];
  dialog("Finish the most, or be kindest?", awaiting("Searching for each plan…", get("tradeoffs", 120).then(answer)));
}
