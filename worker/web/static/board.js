// The manager's board.

import { deskPath, get, signIn, signOutButton, team } from "./api.js";
import { button, h, update } from "./dom.js";
import { drawFunds, editFund } from "./funds.js";
import { act, keepCurrent, liveness } from "./live.js";
import { drawDeferred, drawHistory, drawSummary } from "./panels.js";
import { drawProposal, reviewChooser } from "./review.js";
import { drawSetAside } from "./setaside.js";
import { askForTask } from "./task.js";
import { drawTimeline, timeline, zoomBy } from "./timeline.js";
import { take, view } from "./view.js";
import { askAboutJoiner, showTradeOffs } from "./whatif.js";
import { zone } from "./words.js";

const summary = h("section.summary", { "aria-label": "How the day stands" });
const proposal = h("div");
const notDone = h("div");
const funds = h("div");
const deferred = h("section.panel", { "aria-label": "Deferred" });
const changes = h("section.panel", { "aria-label": "Recent changes" });
const review = button("Review", reviewChooser);
let history;
let setAside = [];

function draw() {
  const { board, query } = view;
  if (!board) return;
  review.textContent = `Review: ${board.settings.review}`;
  update(summary, [board.summary, board.warnings], () => drawSummary(board));
  update(proposal, board.proposal ?? null, () => board.proposal && drawProposal(board.proposal));
  update(notDone, setAside, () => drawSetAside(setAside));
  update(funds, [board.groups, query], () => drawFunds(board.groups));
  update(deferred, [board.deferred, query], () => drawDeferred(board.deferred));
  update(changes, [history, query], () => drawHistory(history));
  drawTimeline();
}

async function refresh() {
  const fetched = await Promise.all([get("board"), get("history"), get("set-aside")]);
  if (view.dragged) return false; // redrawing would pull the task out from under the pointer
  take(fetched[0]);
  history = fetched[1];
  setAside = fetched[2];
  draw();
}

function layOut() {
  const oninput = (event) => {
    view.query = event.target.value.trim().toLowerCase();
    draw();
  };
  const key = (tag, text) => h(`span.key.${tag}`, {}, text);
  document.title = `${team} · Evenhand`;
  document.body.replaceChildren(
    h("header.top", {},
      h("h1", {}, h("a", { href: "/" }, "Evenhand"), ` / ${team}`),
      liveness,
      h("input", { type: "search", placeholder: "Find a task, person or fund", "aria-label": "Find a task, person or fund", oninput }),
      h("div.actions", {},
        button("Add task", askForTask),
        button("Add fund", () => editFund()),
        button("Replan now", () => act("Searching. The plan changes only if something better is found.", "plan.requested")),
        button("Trade-offs", showTradeOffs),
        button("What if…", askAboutJoiner),
        review,
        signOutButton(),
      ),
    ),
    h("main", {}, summary, proposal, notDone, funds, timeline,
      h("div.legend", {},
        key("p1", "P1"), key("p2", "P2"), key("p3", "P3 and below"),
        ["▶ in hand", "⚑ pinned", "◆ due", "⚠ may be late", "dashed: unlikely to be finished", `times in ${zone}`].map((text) => h("span", {}, text)),
        h("span.actions", {}, button("−", () => zoomBy(1 / 1.6), { "aria-label": "Zoom out" }), button("+", () => zoomBy(1.6), { "aria-label": "Zoom in" }), button("Auto", () => zoomBy(null))),
      ),
      h("div.panels", {}, deferred, changes),
    ),
  );
  new ResizeObserver(drawTimeline).observe(timeline);
}

const me = await signIn();
if (me.analyst && me.teams.includes(team)) location.replace(deskPath(team, me.analyst));
else {
  layOut();
  keepCurrent(refresh);
}
