// Figures and codes in plain words, and times in the viewer's zone.

const TIME = new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { weekday: "short", day: "numeric", month: "short" });

export const zone = TIME.resolvedOptions().timeZone;
export const clock = (time) =>
  TIME.format(Number(time) + 500); /* sums of seconds can fall a hair short of the minute */
export const day = (time) => DAY.format(time);
export const clockOn = (time, now) => (day(time) === day(now) ? clock(time) : `${day(time)} ${clock(time)}`);
export const count = (n, one, many = `${one}s`) => `${n.toLocaleString()} ${n === 1 ? one : many}`;
export const percent = (p) => (p > 0 && p < 0.005 ? "<1%" : `${Math.round(100 * p)}%`);
export const nameOf = (analyst) => analyst.name ?? analyst.id;
export const about = (task) => task.title ?? task.type;

// Reasons give times in UTC.
export const inLocalTime = (reason) =>
  reason.replace(/(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d) UTC/g, (text, date, time) => {
    const moment = Date.parse(`${date}T${time}Z`);
    return Number.isNaN(moment) ? text : `${day(moment)} ${clock(moment)}`;
  });

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export function signed(value, digits = 2, unit = "") {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) ? `${value > 0 ? "+" : "−"}${size}${unit}` : "no change";
}

export const points = (change) => signed(100 * change, 0, " points").replace(/(?<=\D1 point)s/, "");

export function localInput(time) {
  return new Date(time - new Date(time).getTimezoneOffset() * 60000).toISOString().slice(0, 16);
}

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

export const someOf = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
export const listIn = (text) =>
  text
    .split(/[,;]/)
    .map((item) => item.trim())
    .filter(Boolean);
export const isoOf = (input) => (input ? new Date(input).toISOString() : null);

const FATES = {
  completed: "is done",
  cancelled: "is cancelled",
  split: "is split",
  closed: "is closed",
  on_hold: "is on hold",
  blocked: "waits for other tasks",
};

export function change({ task, from, to }, name, fate = "") {
  if (!to) return `${task} ${FATES[fate] ?? `is deferred from ${name(from)}`}`;
  return from ? `${task} from ${name(from)} to ${name(to)}` : `${task} to ${name(to)}`;
}

export function urgentOutlook({ urgent_tasks: tasks, urgent_probability: chance }) {
  if (!tasks) return ["good", "No urgent work is waiting", "There are no priority-1 tasks."];
  const detail = `${percent(chance)} chance of finishing ${tasks > 1 ? "all " : ""}${count(tasks, "priority-1 task")}.`;
  if (chance >= 0.9) return ["good", "The urgent work will get done", detail];
  return chance >= 0.5
    ? ["warn", "The urgent work is at risk", detail]
    : ["bad", "Some urgent work is unlikely to get done", detail];
}

export function timeOutlook(summary) {
  const { work_hours: work, available_hours: time, missing_hours: missing, overtime_minutes_each: overtime } = summary;
  const hours = (value) => `${value < 100 ? value.toFixed(1) : Math.round(value).toLocaleString()} hours`;
  if (!time && !work) return ["good", "Nobody is on shift", "And no work is waiting for them."];
  const { expected_arrival_hours: coming, days_of_history: days } = summary;
  const ahead = days
    ? `This counts ${hours(coming)} still to arrive, going by ${count(days, "earlier day")}.`
    : "Work still to arrive is not counted: there is no earlier day to go by.";
  if (missing < 0.05) {
    const spare = Math.max(time - work - coming, 0);
    return [
      "good",
      `${hours(spare)} are spare`,
      `${hours(work)} of work, in ${hours(time)} of people's time. ${ahead}`,
    ];
  }
  if (Number.isFinite(summary.next_shift_seconds) && summary.urgent_probability >= 0.9 && summary.expected_late < 0.5) {
    return [
      "plain",
      `${hours(missing)} carry over to the next shift`,
      `None of it is urgent, or due before then. ${ahead}`,
    ];
  }
  const people = count(summary.people_needed, "more person", "more people");
  const each = `${duration(60 * Math.max(overtime, 1))} of overtime each`;
  let remedy = `${each} would cover it, or ${people}.`;
  if (!overtime) remedy = `Nobody who can do it is in. It needs ${people}.`;
  else if (overtime > 120) remedy = `Overtime will not cover it (${each}). It needs ${people}.`;
  return [overtime && overtime <= 120 ? "warn" : "bad", `${hours(missing)} are missing`, `${remedy} ${ahead}`];
}

export function workOutlook(summary) {
  if (!summary.open_tasks) return ["good", "No open tasks", "New ones appear here as they arrive."];
  const blocked = summary.blocked_tasks && `${summary.blocked_tasks} cannot be done by anyone as things stand.`;
  const unready = summary.unready_tasks ? `${summary.unready_tasks} not ready yet. ` : "";
  const detail = `${unready}${summary.deferred_tasks - summary.unready_tasks} deferred. ${blocked || `Well-being averages ${percent(summary.well_being)}.`}`;
  if (Math.round(summary.expected_finished) === summary.open_tasks)
    return ["good", `Every task should be finished (${summary.open_tasks.toLocaleString()})`, detail];
  return [
    blocked ? "warn" : "plain",
    `About ${Math.round(summary.expected_finished).toLocaleString()} of ${count(summary.open_tasks, "task")} will be finished`,
    detail,
  ];
}

export const CAUSES = {
  drift: "rebalanced",
  time: "time passed",
  request: "search asked for",
  recovery: "recovered from a fault",
};
