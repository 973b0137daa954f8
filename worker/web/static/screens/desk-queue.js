// An analyst's queue, and what they can say of each task.

import { act, actAll } from "../lib/actions.js";
import { button, closeDialog, dialog, field, form, h, input } from "../lib/dom.js";
import { event } from "../lib/events.js";
import { deskOf, endingAt, windowsOf } from "../lib/hours.js";
import { about, facts, isUnready, rulesOf } from "../lib/task-words.js";
import { clock, clockOn, duration } from "../lib/times.js";
import { count, percent } from "../lib/words.js";
import { askIfAllDone, askIfDone } from "./desk-done.js";
import { holdButton, linkOf } from "./task/holds.js";

const STEPS = [0.1, 0.25, 0.5, 0.75, 0.9];
const PINNED = "It is pinned to you, so only a manager can give it to someone else.";
const ONCE_READY = "Once a task is ready it may go to someone else, unless it is pinned to you.";

/** @type {Set<string>} */
const unfolded = new Set(); // incidents, which stay so when the page is drawn again

/** @param {Sent.Desk} desk */
export function drawQueue(desk) {
  const { tasks, available_seconds: left, completion_probability: chance } = desk.analyst;
  const [next] = windowsOf(desk);
  const off = `You are not on shift.${next ? ` Your next starts ${clockOn(next[0], Date.parse(desk.as_of))}.` : ""}`;
  const outlook = left
    ? `${duration(left)} left${tasks.length ? `, and a ${percent(chance)} chance of finishing it all` : ""}.`
    : off;
  /** @param {Sent.Card[]} cards @param {boolean} isNext */
  const listed = (cards, isNext) =>
    h(
      "ol.queue",
      {},
      byIncident(cards).map((together, place) => drawTogether(desk, together, isNext && !place)),
    );
  return [
    h("h2", {}, "My queue"),
    h("p.quiet", {}, outlook),
    desk.left_over && h("ol.queue", {}, drawLeftOver(desk, desk.left_over)),
    tasks.length ? listed(tasks, true) : !desk.left_over && h("p", {}, "Nothing is waiting for you."),
    desk.waiting.length > 0 && [h("h3", {}, "Not ready"), h("p.quiet", {}, ONCE_READY), listed(desk.waiting, false)],
    desk.offers.length > 0 && [h("h3", {}, "If you have time"), listed(desk.offers, true)],
  ];
}

// An incident's tasks stand where the first of them does. A check needs its own look.
/** @param {Sent.Card[]} cards */
function byIncident(cards) {
  /** @type {Map<string | Sent.Card, Sent.Card[]>} */
  const found = new Map();
  for (const task of cards) {
    const key = task.incident && !task.checks && !isUnready(task) ? task.incident : task;
    found.set(key, [...(found.get(key) ?? []), task]);
  }
  return [...found.values()];
}

/** @param {Sent.Desk} desk @param {Sent.Card[]} together @param {boolean} isNext */
function drawTogether(desk, together, isNext) {
  const [first, ...rest] = together;
  const item = drawTask(desk, first, isNext);
  if (!rest.length) return item;
  const incident = first.incident ?? "";
  const toggle = () => unfolded.delete(incident) || unfolded.add(incident);
  const finishAll = () => askIfAllDone(together, desk.analyst.id);
  item.append(
    h("p.actions", {}, control(first, `All ${together.length} are done`, finishAll)),
    h(
      "details",
      { open: unfolded.has(incident) },
      h(
        "summary",
        { "data-key": `incident:${incident}`, onclick: toggle },
        `${count(rest.length, "more task")} with the same cause`,
      ),
      h(
        "ol.queue",
        {},
        rest.map((task) => drawTask(desk, task, false)),
      ),
    ),
  );
  return item;
}

/** @param {Sent.Card} task @param {string} note @param {Page.Child[]} controls */
function card(task, note, ...controls) {
  return h(
    `li.p${Math.min(task.priority, 3)}`,
    {},
    h("h3", {}, task.in_hand && "▶ ", task.id),
    h("p", {}, about(task)),
    h("p.quiet", {}, note),
    h("p.quiet", {}, rulesOf(task), " ", linkOf(task)),
    h("p.actions", {}, controls),
  );
}

/** @param {Sent.Card} task @param {string} label @param {() => unknown} action */
const control = (task, label, action, isPrimary = false) =>
  button(label, action, { "data-key": `${label}:${task.id}`, class: isPrimary && "primary" });

/** @param {Sent.Desk} desk @param {Sent.Card} task @param {boolean} isNext */
function drawTask(desk, task, isNext) {
  const { id } = task;
  const analyst = desk.analyst.id;
  const isAnOffer = desk.offers.includes(task) && task.last_with !== analyst;
  const start = () => act(`Started ${id}`, "task.progressed", { id, analyst, progress: Math.min(task.progress, 0.99) });
  return card(
    task,
    facts(task, Date.parse(desk.as_of)),
    !isUnready(task) && [
      task.in_hand
        ? control(task, "Progress", () => askForProgress(id, analyst))
        : control(task, "Start", start, isNext),
      control(task, "Done", () => askIfDone(task, analyst), task.in_hand),
    ],
    !isAnOffer && holdButton(task), // once held, an offer would be on nobody's page
    !task.pinned_to && control(task, "Decline", () => askToDecline(id, analyst)),
  );
}

/** @param {Sent.Desk} desk @param {Sent.Card} task */
function drawLeftOver(desk, task) {
  const analyst = desk.analyst.id;
  const done = task.progress > 0 ? `, ${percent(task.progress)} done` : "";
  const whose = task.pinned_to ? PINNED : "It is yours to finish until someone else starts it.";
  return card(
    task,
    `Your time ran out with this in hand${done}. ${whose}`,
    control(task, "Done", () => askIfDone(task, analyst), true),
    control(task, "Stay longer", () => askToStay(task, analyst)),
    task.pinned_to
      ? control(task, "Progress", () => askForProgress(task.id, analyst))
      : control(task, "Hand over", () => askToHandOver(task.id, analyst)),
  );
}

/** @param {(progress: number) => unknown} report */
const steps = (report) =>
  h(
    "p.actions",
    {},
    STEPS.map((progress) => button(percent(progress), () => report(progress))),
  );

/** @param {string} id @param {string} analyst */
function askForProgress(id, analyst) {
  dialog(
    `How far along is ${id}?`,
    steps((progress) => act("Thank you", "task.progressed", { id, analyst, progress })),
  );
}

/** @param {Sent.Card} task @param {string} analyst */
function askToStay({ id, progress }, analyst) {
  /** @param {number} minutes */
  const stay = async (minutes) => {
    const desk = await deskOf(analyst);
    const until = Date.parse(desk.as_of) + 60000 * minutes;
    const carryOn = event("task.progressed", { id, analyst, progress: Math.min(progress, 0.99) });
    await actAll(`You are staying until ${clock(until)}`, [
      ...endingAt({ ...desk, analyst: { ...desk.analyst, shift: [] } }, until),
      carryOn,
    ]);
  };
  dialog(
    "How much longer?",
    h(
      "p.actions",
      {},
      [15, 30, 60, 120].map((minutes) => button(duration(60 * minutes), () => stay(minutes))),
    ),
  );
}

// Declining puts it down, and withdrawing that leaves them free to get it again.
/** @param {string} id @param {string} analyst */
function askToHandOver(id, analyst) {
  /** @param {number} progress */
  const handOver = async (progress) => {
    // Things may have changed since the dialog opened, and a report of progress would take the task back.
    const { left_over: task } = await deskOf(analyst);
    if (task?.id !== id) throw new Error(`${id} is no longer yours to hand over.`);
    if (task.pinned_to) throw new Error(PINNED);
    await actAll(`${id} is handed over`, [
      event("task.progressed", { id, analyst, progress }),
      event("task.declined", { id, analyst, reason: "Handed over at the end of a shift" }),
      event("task.declined", { id, analyst, withdrawn: true }),
    ]);
  };
  dialog(`Hand over ${id}`, h("p", {}, "How far along is it? Whoever takes it will see that."), steps(handOver));
}

/** @param {string} id @param {string} analyst */
function askToDecline(id, analyst) {
  /** @param {Page.Values} values */
  const decline = ({ reason }) => act(`Declined ${id}`, "task.declined", { id, analyst, reason: reason || null });
  dialog(
    `Decline ${id}?`,
    h("p", {}, "It will not come back to you unless a manager pins it."),
    form("Decline it", decline, field("Why? (optional)", input("reason"))),
    h("p", {}, button("Keep it", closeDialog)),
  );
}
