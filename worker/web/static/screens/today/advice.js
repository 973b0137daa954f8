// What would raise a fund's chance. Each action was played out on a copy of the team.

import { get } from "../../lib/api.js";
import { awaiting, button, h } from "../../lib/dom.js";
import { enveloped } from "../../lib/events.js";
import { shownShift } from "../../lib/view.js";
import { count, nameOf, percent, someOf } from "../../lib/words.js";
import { showWhatIf } from "./what-if.js";

/** @param {{ before: number, after: number }} chances */
const fromTo = ({ before, after }) => `${percent(before)} to ${percent(after)}`;

/** @param {string} fund */
export function drawAdvice(fund) {
  const advice = get(`groups/${encodeURIComponent(fund)}/advice?${shownShift()}`, 120);
  return h(
    "section.advice",
    { "aria-label": "What would help" },
    h("h3", {}, "What would help"),
    awaiting("Trying some changes on a copy…", advice.then(answer)),
  );
}

/** @param {Sent.Advice} advice */
function answer({ tried, actions }) {
  if (actions.length) return h("ul", {}, actions.map(item));
  if (!tried) return h("p", {}, "There is nothing to try for it now.");
  const how = `${count(tried, "change")}, each played out on a copy`;
  return h("p", {}, `Nothing that was tried clearly helps without costing other funds too much (${how}).`);
}

/** @param {Sent.AdvisedAction} action */
function item(action) {
  const costs = action.costs.map((cost) => `${nameOf(cost)} (${fromTo(cost)})`);
  return h(
    "li",
    {},
    h(
      "span",
      {},
      `${action.words}: `,
      h("b", {}, fromTo(action)),
      h("span.note", {}, costs.length ? `It costs ${someOf(costs)}.` : "No other fund clearly loses by it."),
    ),
    button("Preview…", () => showWhatIf(action.words, action.events.map(enveloped)), {
      class: "managing",
      "aria-label": `Preview: ${action.words}`,
    }),
  );
}
