// A row for each analyst on a time axis.

import { isBelow, isNumber } from "../../lib/checks.js";
import { h, update } from "../../lib/dom.js";
import { about, facts, isUnready, mayBeLate } from "../../lib/task-words.js";
import { clock, day, zone } from "../../lib/times.js";
import { matches, name, shortId, taskMatches, view } from "../../lib/view.js";
import { count, nameOf, percent } from "../../lib/words.js";
import { confirmMove, draggable, openTask } from "../task/task-details.js";
import { openAnalyst } from "./analyst-hours.js";

const HOUR = 3600;
const MARGIN = 22; // pixels before "now"
const LONGEST = 36 * HOUR;
const axis = h("div.row.axis");
const message = h("div.empty");

/** @type {Map<string, HTMLElement>} */
const rows = new Map();
const body = h("div.rows");
export const timeline = h("section.timeline", { "aria-label": "Queues", tabindex: 0 }, axis, body, message);

/** @type {number | null} */
let zoom = null;
let scale = 1; // pixels a second

// Rows far from the screen are left empty, so a large team costs no more to draw than a small one.
const visible = new WeakSet();
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) visible[isIntersecting ? "add" : "delete"](target);
    drawTimeline();
  },
  { root: timeline, rootMargin: "600px" },
);

/** @param {number | null} factor */
export function zoomBy(factor) {
  zoom = factor && Math.min(Math.max(scale * factor, 8 / HOUR), 2);
  drawTimeline();
}

export function drawTimeline() {
  if (!view.board || view.dragged || !timeline.isConnected) return;
  const all = view.board.analysts;
  const shown = all.filter((analyst) => matches(analyst.id, analyst.name) || drawnFor(analyst).some(taskMatches));
  shown.sort((a, b) => rank(a) - rank(b) || nameOf(a).localeCompare(nameOf(b), undefined, { numeric: true }));
  const ends = all.flatMap((analyst) => [analyst.shift.at(-1)?.[1] ?? 0, drawnFor(analyst).at(-1)?.end_seconds ?? 0]);
  const span = Math.min(Math.max(HOUR, ...ends), LONGEST);
  scale = zoom ?? fittingScale(span);
  timeline.style.setProperty("--track", `${Math.ceil(span * scale) + 3 * MARGIN}px`);
  update(axis, [view.now, scale, span], () => drawAxis(span));
  axis.hidden = !all.length;
  update(message, [all.length, shown.length], () => !shown.length && emptyText(all.length));

  const elements = shown.map((analyst, place) => {
    const row = rows.get(analyst.id) ?? addRow(analyst.id);
    if (place < 80 || visible.has(row) || row.contains(document.activeElement)) {
      update(row, [analyst, scale, view.query, Math.floor(view.now / 60000)], () => drawRow(analyst));
    }
    return row;
  });
  if (elements.length !== body.children.length || elements.some((row, i) => row !== body.children[i]))
    body.replaceChildren(...elements);
}

// Every task that is drawn has both.
/** @param {Board.Card} task */
const startOf = (task) => task.start_seconds ?? 0;

/** @param {Board.Card} task */
const endOf = (task) => task.end_seconds ?? 0;

// In order of time, which is also the order that a keyboard meets them in.
/** @param {Board.Row} analyst */
const drawnFor = ({ tasks, expected }) => [...tasks, ...expected].sort((a, b) => startOf(a) - startOf(b));

/** @param {Board.Row} analyst */
const rank = (analyst) => (analyst.shift.length ? Number(analyst.shift[0][0] > HOUR) : 2);

/** @param {number} anyone */
const emptyText = (anyone) => h("p", {}, anyone ? "Nothing in the queues matches." : "Nobody is on the team yet.");

// The whole shift, unless that would leave a typical task too narrow to read.
/** @param {number} span */
function fittingScale(span) {
  const lengths = [...view.tasks.values()]
    .filter((task) => task.end_seconds)
    .map((task) => endOf(task) - startOf(task));
  const typical = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? HOUR;
  const names = axis.querySelector("div");
  const room = timeline.clientWidth - (names?.offsetWidth || 250) - 3 * MARGIN - 2;
  const label = Math.min(28 + 8 * (view.shortIds.values().next().value?.length ?? 0), 130);
  const readable = Math.min(label / Math.max(typical, 1), 2);
  return readable > (2 * room) / span ? readable : room / span;
}

/** @param {number} seconds */
const x = (seconds) => MARGIN + Math.min(seconds, LONGEST) * scale;

/** @param {number} from @param {number} to */
const placed = (from, to) => ({ left: `${x(from)}px`, width: `${Math.max(x(to) - x(from), 3)}px` });

/** @param {number} span */
function drawAxis(span) {
  const step = 60000 * ([1, 5, 10, 15, 30, 60, 120, 240].find((minutes) => minutes * 60 * scale >= 70) ?? 720);
  const offset = new Date(view.now).getTimezoneOffset() * 60000;
  const ticks = [];
  for (let time = Math.ceil((view.now - offset) / step) * step + offset; time <= view.now + 1000 * span; time += step) {
    const left = x((time - view.now) / 1000);
    if (left > MARGIN + 70)
      ticks.push(h("span.tick", { style: { left: `${left}px` } }, clock(time) === "00:00" ? day(time) : clock(time)));
  }
  return [
    h(
      "div.who",
      {},
      h("span", { title: `Times are in ${zone}` }, day(view.now)),
      h("span.figure", {}, "Finishes"),
      h("span.figure", {}, "Well-being"),
    ),
    h("div.track", {}, h("span.tick.now", { style: { left: `${MARGIN}px` } }, `now ${clock(view.now)}`), ticks),
  ];
}

/** @param {string} id */
function addRow(id) {
  const accepts = () => view.dragged && view.assignees.get(view.dragged) !== id;
  /** @type {HTMLElement} */
  const row = h("div.row", {
    role: "group",
    "aria-label": name(id),
    "data-analyst": id,
    ondragover: (event) => accepts() && (event.preventDefault(), row.classList.add("target")),
    ondragleave: () => row.classList.remove("target"),
    ondrop: (event) => {
      event.preventDefault();
      row.classList.remove("target");
      if (view.dragged && accepts()) confirmMove(view.dragged, id);
    },
  });
  rows.set(id, row);
  watcher.observe(row);
  return row;
}

/** @param {Board.Row} analyst */
function drawRow(analyst) {
  const { shift, tasks, completion_probability: chance } = analyst;
  const drawn = drawnFor(analyst);
  /** @param {number} seconds */
  const at = (seconds) => clock(view.now + 1000 * seconds);
  const gaps = shift
    .map(([start], i) => ({ from: i ? shift[i - 1][1] : 0, to: start, label: i ? "break" : `from ${at(start)}` }))
    .filter(({ from, to }) => to > from);
  const who = h(
    "div.who",
    {},
    h(
      "button.name",
      {
        type: "button",
        "data-key": `analyst:${analyst.id}`,
        title: nameOf(analyst),
        onclick: () => openAnalyst(analyst.id),
      },
      nameOf(analyst),
    ),
    h(
      tasks.length && chance < 0.5 ? "span.figure.low" : "span.figure",
      { title: "Chance that the whole queue is finished this shift" },
      tasks.length ? percent(chance) : "–",
    ),
    h(
      "span.figure",
      { title: "Well-being: how often today's work is a real error, times how much they like it" },
      isNumber(analyst.well_being) ? percent(analyst.well_being) : "–",
    ),
  );
  if (!shift.length && !tasks.length) return [who, h("div.track", {}, h("span.out", {}, "Not in"))];
  const end = shift.at(-1)?.[1] ?? 0;
  if (gaps[0]?.from === 0 && tasks.length) gaps[0].label += `, with ${count(tasks.length, "task")}`;
  return [
    who,
    h(
      "div.track",
      {},
      h("span.shift", { style: placed(0, end) }),
      drawn.map((task) => drawTask(task, analyst)),
      gaps.map(({ from, to, label }) =>
        h(
          "span.break",
          { style: placed(from, to) },
          !drawn.some((task) => startOf(task) < to - 1 && endOf(task) > from + 1) && label,
        ),
      ),
      drawn.map(
        ({ id, due_in_seconds: due }) =>
          isNumber(due) &&
          due > 0 &&
          due <= end &&
          h("span.due", { style: { left: `${x(due)}px` }, title: `${id} is due at ${at(due)}` }, "◆"),
      ),
      h("span.end", { style: { left: `${x(end)}px` } }, at(end)),
      h("span.now-line", { style: { left: `${MARGIN}px` } }),
    ),
  ];
}

/** @param {Board.Card} task @param {Board.Row} analyst */
function drawTask(task, analyst) {
  const late = mayBeLate(task);
  const isExpected = isUnready(task);
  const marks = [task.in_hand && "▶", task.pinned_to && "⚑", (late || task.silent) && "⚠"].filter(Boolean).join("");
  const label = `${isExpected ? "Expected, not ready yet: " : ""}${task.id}, ${about(task)}, ${facts(task, view.now)}`;
  const dim = !taskMatches(task) && !matches(analyst.id, analyst.name);
  const classes = [isExpected && ".expected", dim && ".dim", isBelow(task.probability, 0.5) && ".unlikely"];
  const second = [
    isExpected && "expected",
    `P${task.priority}`,
    task.progress > 0 && percent(task.progress),
    isNumber(task.due_in_seconds) && `due ${clock(view.now + 1000 * task.due_in_seconds)}`,
    about(task),
  ];
  return h(
    `button.task.p${Math.min(task.priority, 3)}${classes.filter(Boolean).join("")}`,
    {
      type: "button",
      title: label,
      "aria-label": label,
      style: { ...placed(startOf(task), endOf(task)), "--progress": `${100 * task.progress}%` },
      onclick: () => openTask(task.id),
      ...draggable(task.id),
      "data-key": `${isExpected ? "expected" : "task"}:${task.id}`, // it is under "Not in a queue" too
    },
    h("b", {}, marks && `${marks} `, shortId(task.id)),
    h("small", {}, second.filter(Boolean).join(" · ")),
  );
}
