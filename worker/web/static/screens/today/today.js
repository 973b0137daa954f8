// How the day stands: the headlines, the funds, and everyone's queue.

import { act } from "../../lib/actions.js";
import { button, h, update } from "../../lib/dom.js";
import { clock, day, zone } from "../../lib/times.js";
import { getBoard, view } from "../../lib/view.js";
import { askForTask } from "../task/task-form.js";
import { drawDeferred } from "./deferred.js";
import { drawFunds, editFund } from "./funds.js";
import { drawProposal, reviewChooser } from "./proposal.js";
import { drawRecent, loadRecent, recent } from "./recent-changes.js";
import { drawSetAside } from "./set-aside.js";
import { drawSummary } from "./summary.js";
import { drawTimeline, timeline, zoomBy } from "./timeline.js";
import { drawWarning, warningsToShow } from "./warnings.js";
import { askAboutJoiner, showTradeOffs } from "./what-if.js";

const KEYS = ["▶ in hand", "⚑ pinned", "◆ due", "⚠ may be late", "dashed: unlikely to be finished", `times in ${zone}`];
const MANAGING = { class: "managing" };
const firstSteps = h("div");
const summary = h("section.summary", { "aria-label": "How the day stands" });
const proposal = h("div");
const notDone = h("div");
const funds = h("div");
const deferred = h("section.panel", { "aria-label": "Not in a queue", tabindex: 0 });
const changes = h("section.panel", { "aria-label": "Recent changes", tabindex: 0 });
const review = button("Review", reviewChooser);

let isNextShift = false;

/** @param {string} tag @param {string} text */
const key = (tag, text) => h(`span.key.${tag}`, {}, text);

/** @param {string} sign @param {number} factor @param {string} label */
const zoom = (sign, factor, label) => button(sign, () => zoomBy(factor), { "aria-label": label, "data-repeats": true });

/** @param {string} label @param {HTMLElement} panel */
const skip = (label, panel) => button(`Skip to ${label}`, () => panel.focus(), { class: "skip" });
const theDay = h(
  "div.stack",
  {},
  h(
    "p.actions",
    {},
    skip("the queues", timeline),
    skip("what is not in a queue", deferred),
    skip("recent changes", changes),
    button("Add task", askForTask, MANAGING),
    button("Add fund", () => editFund(), MANAGING),
    button(
      "Replan now",
      () => act("Searching. The plan changes only if something better is found.", "plan.requested"),
      MANAGING,
    ),
    button("Trade-offs", showTradeOffs),
    button("What if…", askAboutJoiner),
    review,
  ),
  summary,
  proposal,
  notDone,
  funds,
  timeline,
  h(
    "div.legend",
    {},
    key("p1", "P1"),
    key("p2", "P2"),
    key("p3", "P3 and below"),
    key("p3.expected", "expected: not ready yet"),
    KEYS.map((text) => h("span", {}, text)),
    h(
      "span.actions",
      {},
      zoom("−", 1 / 1.6, "Zoom out"),
      zoom("+", 1.6, "Zoom in"),
      button("Auto", () => zoomBy(null)),
    ),
  ),
  h("div.panels", {}, deferred, changes),
);
new ResizeObserver(drawTimeline).observe(timeline);

/** @type {Page.Screen} */
export const today = { label: "Today", element: h("div.stack", {}, firstSteps, theDay), load, draw };

// When nobody is in, what matters is the next shift.
/** @param {Board.Board} board */
async function load({ summary: now, as_of: asOf }) {
  await loadRecent(Date.parse(asOf));
  isNextShift = !now.available_hours && Number.isFinite(now.next_shift_seconds);
  return isNextShift ? getBoard({ next_shift: true }) : null;
}

function draw() {
  const { board, query, setAside } = view;
  const lacks = [!board.types.length, !board.analysts.length];
  theDay.hidden = lacks.every(Boolean) && !board.summary.deferred_tasks;
  review.textContent = `Review: ${board.settings.review}`;
  update(firstSteps, [lacks, isNextShift && view.now], () =>
    lacks.some(Boolean) ? drawFirstSteps(lacks[0], lacks[1]) : drawNextShift(),
  );
  const warnings = warningsToShow(board.warnings);
  update(summary, [board.summary, board.groups, warnings], () => [drawSummary(board), warnings.map(drawWarning)]);
  update(proposal, board.proposal ?? null, () => board.proposal && drawProposal(board.proposal));
  update(notDone, setAside, () => drawSetAside(setAside));
  update(funds, [board.groups, query], () => drawFunds(board.groups));
  update(deferred, [board.deferred, board.deferred_counts, query], () => drawDeferred(board.deferred));
  update(changes, [recent, query], drawRecent);
  drawTimeline();
}

/** @param {boolean} lacksTypes @param {boolean} lacksPeople */
function drawFirstSteps(lacksTypes, lacksPeople) {
  /** @param {boolean} isLacking @param {Page.Child[]} content */
  const step = (isLacking, ...content) => h("li", {}, isLacking ? "" : "✓ ", content);
  /** @param {string} screen @param {string} text */
  const link = (screen, text) => h("a", { href: `#${screen}` }, text);
  return h(
    "section.card.stack",
    {},
    h("h2", {}, "Set up your team"),
    h(
      "p",
      {},
      "The quickest way is to ",
      link("files", "drop in the files that you have"),
      ": a rota, and an export of your tickets. Or type them in:",
    ),
    h(
      "ol",
      {},
      step(lacksTypes, link("types", "Kinds of work"), ", and about how long each takes"),
      step(lacksPeople, link("people", "Your people"), ", and their usual hours"),
      step(true, link("tasks", "The tasks")),
    ),
  );
}

function drawNextShift() {
  const when = `${day(view.now)} ${clock(view.now)}`;
  return (
    isNextShift &&
    h(
      "p.banner",
      {},
      h("b", {}, `Nobody is in. This is the next shift, from ${when}.`),
      " It shows the work that is open now, and may change before then.",
    )
  );
}
