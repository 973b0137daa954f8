// What is said of a task: where it stands, what it waits for, and who may do it.

import { clockOn } from "./times.js";
import { percent, someOf } from "./words.js";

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

export const about = (task) => task.title ?? task.type;

export function facts(task, now) {
  const at = (seconds) => clockOn(now + 1000 * seconds, now);
  const dated = Number.isFinite(task.due_in_seconds);
  const onTime = Number.isFinite(task.on_time_probability) && task.due_in_seconds > 0;
  return [
    `priority ${task.priority}${task.stated_priority ? ` (raised from ${task.stated_priority})` : ""}`,
    task.in_hand && (task.silent ? "in hand, with no word for a long time" : "in hand"),
    task.progress > 0 && `${percent(task.progress)} done`,
    task.pinned_to && (task.next ? "pinned, to be done next" : "pinned"),
    Number.isFinite(task.end_seconds) && `${at(task.start_seconds)} to ${at(task.end_seconds)}`,
    Number.isFinite(task.probability) && `${percent(task.probability)} chance of finishing`,
    dated && `${task.due_in_seconds > 0 ? "due" : "overdue since"} ${at(task.due_in_seconds)}`,
    onTime && `${percent(task.on_time_probability)} on time`,
    Number.isFinite(task.needed_in_seconds) &&
      `needed ${task.needed_in_seconds > 0 ? `by ${at(task.needed_in_seconds)}` : "now"} for the work that follows it`,
    task.reason && !isUnready(task) && `deferred: ${REASONS[task.reason].toLowerCase()}`,
    waitOf(task, now),
  ]
    .filter(Boolean)
    .join(", ");
}

export const isUnready = (task) => task.reason === "on_hold" || task.reason === "blocked";

export function waitOf({ hold, not_before_seconds: notBefore, waits_for: leaders }, now) {
  const at = (seconds) => clockOn(now + 1000 * seconds, now);
  return [
    hold &&
      `on hold${hold.until_seconds ? ` until ${at(hold.until_seconds)}` : ""}${hold.reason ? `: ${hold.reason}` : ""}`,
    notBefore > 0 && `not before ${at(notBefore)}`,
    leaders && `waits for ${someOf(leaders)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

// Where a task belongs, and who may do it.
export function rulesOf(task, name = (id) => id) {
  return [
    task.group && `Fund ${task.group}.`,
    task.checks && `Checks ${task.checks}, so nobody who worked on that may do it.`,
    task.requires && `Requires ${task.requires.join(", ")}.`,
    task.not_by && `Not by ${task.not_by.map(name).join(", ")}.`,
    task.labels && `Labels: ${task.labels.join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
