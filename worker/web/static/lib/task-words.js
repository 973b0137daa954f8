// What is said of a task: where it stands, what it waits for, and who may do it.

import { isBelow, isNumber } from "./checks.js";
import { clockOn } from "./times.js";
import { percent, someOf } from "./words.js";

/** @type {Record<Sent.Deferred["reason"], string>} */
export const REASONS = {
  overload: "More important work fills the time",
  too_long: "Longer than anyone has left",
  no_skill: "Nobody who may take it has the skill",
  no_one_available: "Nobody who can do it is in",
  pinned_analyst_absent: "Pinned to someone who is out",
  unknown_type: "Its type is not set up",
  not_permitted: "Nobody with the skill is permitted",
  declined: "Everyone able has declined it",
  awaiting_review: "Waiting for your review",
  on_hold: "On hold",
  blocked: "Waiting for other tasks",
};

// Each field is listed, so that a new one fails the type check until it has words.
/** @satisfies {Record<Exclude<keyof Taken.TaskUpdated, "id">, string>} */
const FIELDS = {
  title: "title",
  type: "type",
  priority: "priority",
  due: "due time",
  group: "fund",
  incident: "incident",
  complexity: "size",
  precision: "precision",
  url: "link",
  labels: "labels",
  not_before: "earliest start",
  after: "prerequisites",
  checks: "checked work",
  not_by: "barred people",
  requires: "required qualifications",
  scores: "scores",
};
const wordsByField = new Map(Object.entries(FIELDS));

/** @param {string} field */
export const fieldInWords = (field) => wordsByField.get(field) ?? field;

/** @param {Page.Card} task */
export const about = (task) => task.title ?? task.type;

/** @param {Page.Card} task @param {number} now */
export function facts(task, now) {
  /** @param {number} seconds */
  const at = (seconds) => clockOn(now + 1000 * seconds, now);
  const { start_seconds: start, end_seconds: end, due_in_seconds: due, on_time_probability: onTime } = task;
  return [
    `priority ${task.priority}${task.stated_priority ? ` (raised from ${task.stated_priority})` : ""}`,
    task.in_hand && (task.silent ? "in hand, with no word for a long time" : "in hand"),
    task.progress > 0 && `${percent(task.progress)} done`,
    task.pinned_to && (task.next ? "pinned, to be done next" : "pinned"),
    isNumber(start) && isNumber(end) && `${isUnready(task) ? "expected about " : ""}${at(start)} to ${at(end)}`,
    isNumber(task.probability) && `${percent(task.probability)} chance of finishing`,
    isNumber(due) && `${due > 0 ? "due" : "overdue since"} ${at(due)}`,
    isNumber(onTime) && isNumber(due) && due > 0 && `${percent(onTime)} on time`,
    isNumber(task.needed_in_seconds) &&
      `needed ${task.needed_in_seconds > 0 ? `by ${at(task.needed_in_seconds)}` : "now"} for the work that follows it`,
    task.reason && !isUnready(task) && `deferred: ${REASONS[task.reason].toLowerCase()}`,
    waitOf(task, now),
  ]
    .filter(Boolean)
    .join(", ");
}

/** @param {Page.Card} task */
export const isUnready = (task) => task.reason === "on_hold" || task.reason === "blocked";

/** @param {Page.Card} task */
export const isOverdue = ({ due_in_seconds: due }) => isNumber(due) && due <= 0;

/** @param {Page.Card} task */
export const mayBeLate = (task) => isOverdue(task) || isBelow(task.on_time_probability, 0.8);

/** @param {Page.Card} task @param {number} now */
export function waitOf({ hold, not_before_seconds: notBefore, waits_for: prerequisites }, now) {
  /** @param {number} seconds */
  const at = (seconds) => clockOn(now + 1000 * seconds, now);
  return [
    hold &&
      `on hold${hold.until_seconds ? ` until ${at(hold.until_seconds)}` : ""}${hold.reason ? `: ${hold.reason}` : ""}`,
    isNumber(notBefore) && notBefore > 0 && `not before ${at(notBefore)}`,
    prerequisites && `waits for ${someOf(prerequisites)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

// Where a task belongs, and who may do it.
/** @param {Page.Card} task @param {(id: string) => string} name */
export function rulesOf(task, name = (id) => id) {
  return [
    task.group && `Fund ${task.group}.`,
    task.incident && `Incident ${task.incident}.`,
    task.checks && `Checks ${task.checks}, so nobody who worked on that may do it.`,
    task.requires && `Requires ${task.requires.join(", ")}.`,
    task.not_by && `Not by ${task.not_by.map(name).join(", ")}.`,
    task.labels && `Labels: ${task.labels.join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
