// The manager's pages: one frame, and a screen in it for each part of the job.

import { deskPath, site, team } from "../lib/addresses.js";
import { get, startTeam } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { statusOf } from "../lib/errors.js";
import { keepCurrent, liveness, refreshSoon } from "../lib/live.js";
import { signIn, signOutButton } from "../lib/sign-in.js";
import { undoLastButton } from "../lib/undo.js";
import { getBoard, take, view } from "../lib/view.js";
import { access } from "./access.js";
import { drawAttention, notifyButton } from "./attention.js";
import { files } from "./files/files.js";
import { people } from "./people.js";
import { reports } from "./reports.js";
import { taskList } from "./task-list.js";
import { types } from "./task-types.js";
import { today } from "./today/today.js";
import { week } from "./week.js";

/** @type {Record<string, Page.Screen>} */
const SCREENS = { today, tasks: taskList, people, week, types, reports, files, access };
const main = h("main", { id: "main", tabindex: -1 });
const links = Object.entries(SCREENS).map(([name, { label }], place) =>
  h("a", { href: `#${name}`, accesskey: place + 1 }, label),
);
const current = () => SCREENS[location.hash.slice(1)] ?? SCREENS.today;

async function refresh() {
  const screen = current();
  const [board, setAside] = await Promise.all([getBoard(screen.wanted?.()), get("set-aside")]);
  const shown = await screen.load?.(board);
  if (view.dragged || screen !== current()) return false; // redrawing would pull the task out from under the pointer
  take(shown ?? board);
  view.isPreview = Boolean(shown);
  view.setAside = setAside;
  drawAttention(board, setAside);
  if (screen.element.parentNode !== main) main.replaceChildren(screen.element);
  screen.draw();
}

function showScreen() {
  Object.values(SCREENS).forEach((screen, place) => (links[place].ariaCurrent = screen === current() ? "page" : null));
  refreshSoon();
}

function layOut() {
  /** @param {Page.From} typed */
  const oninput = (typed) => {
    view.query = typed.target.value.trim().toLowerCase();
    if (current().element.isConnected) current().draw();
    if (view.board?.summary.deferred_tasks) refreshSoon();
  };
  const find = "Find a task, person or fund";
  const isReadOnly = view.me.role === "auditor";
  document.body.classList.toggle("read-only", isReadOnly);
  document.body.replaceChildren(
    h(
      "header.top",
      {},
      h("h1", {}, h("a", { href: site.pathname }, "Evenhand"), ` / ${team}`),
      h("nav", { "aria-label": "Screens" }, links),
      liveness,
      isReadOnly && h("span.quiet", {}, "Read only"),
      h("input", { type: "search", placeholder: find, "aria-label": find, accesskey: "/", oninput }),
      h("div.actions", {}, !isReadOnly && undoLastButton(), notifyButton(), signOutButton()),
    ),
    main,
  );
  addEventListener("hashchange", () => {
    showScreen();
    main.focus({ preventScroll: true });
  });
  showScreen();
}

view.me = await signIn();
if (view.me.analyst && view.me.teams.includes(team)) location.replace(deskPath(team, view.me.analyst));
else {
  // A manager's token may be made before their team has had any event.
  const mayStart = view.me.role === "manager" && !view.me.is_open;
  const isNew = mayStart && (await get("status").catch(statusOf)) === 404;
  if (isNew) await startTeam(team);
  layOut();
  keepCurrent(refresh);
}
