// An analyst's own page: their queue, their hours and their ratings.

import { signIn, signOutButton, team } from "./api.js";
import { button, closeDialog, dialog, field, form, h, notice, update } from "./dom.js";
import { holdButton, linkOf } from "./holds.js";
import { absencesOf, absent, deskOf, notWorking, returned, windowsOf, working } from "./hours.js";
import { act, actAll, keepCurrent, liveness } from "./live.js";
import { about, clock, clockOn, duration, facts, isUnready, localInput, nameOf, percent, rulesOf } from "./words.js";

const analyst = decodeURIComponent(location.pathname.split("/").slice(4).join("/"));
const title = h("h1", {}, analyst);
const [queue, hours, ratings] = ["My queue", "My hours", "My ratings"].map((label) => h("section", { "aria-label": label }));

function drawQueue(desk) {
  const { tasks, available_seconds: left, completion_probability: chance } = desk.analyst;
  const now = Date.parse(desk.as_of);
  const outlook = left ? `${duration(left)} left${tasks.length ? `, and a ${percent(chance)} chance of finishing it all` : ""}.` : "You are not on shift.";
  return [
    h("h2", {}, "My queue"),
    h("p.quiet", {}, outlook),
    tasks.length ? h("ol.queue", {}, tasks.map((task, place) => drawTask(task, now, !place))) : h("p", {}, "Nothing is waiting for you."),
    desk.waiting.length > 0 && [h("h3", {}, "Yours, but not ready"), h("ol.queue", {}, desk.waiting.map((task) => drawTask(task, now, false)))],
    desk.offers.length > 0 && [h("h3", {}, "If you have time"), h("ol.queue", {}, desk.offers.map((task) => drawTask(task, now, true)))],
  ];
}

function drawTask(task, now, isNext) {
  const { id } = task;
  const control = (label, action, primary) => button(label, action, { "data-key": `${label}:${id}`, class: primary && "primary" });
  const start = () => act(`Started ${id}`, "task.progressed", { id, analyst, progress: Math.min(task.progress, 0.99) });
  const done = control("Done", () => act(`${id} is done`, "task.completed", { id, analyst }), task.in_hand);
  return h(`li.p${Math.min(task.priority, 3)}`, {},
    h("h3", {}, task.in_hand && "▶ ", id), h("p", {}, about(task)), h("p.quiet", {}, facts(task, now)),
    h("p.quiet", {}, rulesOf(task), " ", linkOf(task)),
    h("p.actions", {},
      !isUnready(task) && [task.in_hand ? control("Progress", () => askForProgress(task)) : control("Start", start, isNext), done],
      holdButton(task),
      !task.pinned_to && control("Decline", () => askToDecline(id)),
    ),
  );
}

function askForProgress({ id }) {
  const report = (progress) => button(percent(progress), () => act("Thank you", "task.progressed", { id, analyst, progress }));
  dialog(`How far along is ${id}?`, h("p.actions", {}, [0.1, 0.25, 0.5, 0.75, 0.9].map(report)));
}

function askToDecline(id) {
  const decline = ({ reason }) => act(`Declined ${id}`, "task.declined", { id, analyst, reason: reason || null });
  dialog(`Decline ${id}?`,
    h("p", {}, "It will not come back to you unless a manager pins it."),
    form("Decline it", decline, field("Why? (optional)", h("input", { name: "reason" }))),
    h("p", {}, button("Keep it", closeDialog)),
  );
}

function drawHours(desk) {
  const now = Date.parse(desk.as_of);
  const window = (span) => h("li", {}, `${clockOn(span[0], now)} to ${clock(span[1])}`, button("Change", () => editHours(span, now)));
  const absence = ([from, until]) => h("li", {},
    `Absent from ${clockOn(from, now)} until ${clockOn(until, now)}`,
    button(from > now ? "Cancel it" : "I am back", () => actAll("Your hours count again", [returned(analyst, from > now && from)])),
  );
  const leave = () => actAll("You are marked absent for the rest of this shift", [absent(analyst)]);
  return [
    h("h2", {}, "My hours"),
    h("ul.hours", {}, absencesOf(desk).map(absence), windowsOf(desk).map(window)),
    h("p.actions", {}, button("Add hours", () => editHours(null, now)), desk.analyst.shift.length > 0 && button("I have to leave", leave)),
  ];
}

function editHours(old, now) {
  const [start, end] = old ?? [now, now + 4 * 3600000];
  const save = (...events) => actAll("Your hours are saved", [...(old ? [notWorking(analyst, ...old)] : []), ...events]);
  const input = (name, time) => h("input", { name, type: "datetime-local", required: true, value: localInput(time) });
  const submit = (values) => save(working(analyst, new Date(values.start), new Date(values.end)));
  dialog("My hours", form("Save", submit, field("From", input("start", start)), field("Until", input("end", end))),
    old && h("p", {}, button("Remove these hours", () => save())));
}

function drawRatings(preference) {
  const rate = (type, value) => act("Your rating is saved", "analyst.updated", { id: analyst, preference: { [type]: value } }).catch((error) => notice(error.message, true));
  const choice = (type, rating, value) => h("label", {},
    h("input", { type: "radio", name: type, checked: Math.round(rating) === value, "data-key": `${type}:${value}`, onchange: () => rate(type, value) }), value);
  return [
    h("h2", {}, "My ratings"),
    h("p.quiet", {}, "1 is work you would rather not do, and 5 is work you like best. Colleagues cannot see these."),
    Object.entries(preference).map(([type, rating]) => h("fieldset", {}, h("legend", {}, type), [1, 2, 3, 4, 5].map((value) => choice(type, rating, value)))),
  ];
}

async function refresh() {
  const desk = await deskOf(analyst);
  title.textContent = nameOf(desk.analyst);
  update(queue, [desk.analyst, desk.offers, desk.waiting], () => drawQueue(desk));
  update(hours, [desk.windows, desk.absences, desk.analyst.shift.length], () => drawHours(desk));
  update(ratings, desk.preference, () => drawRatings(desk.preference));
}

await signIn();
document.title = `${analyst} · ${team} · Evenhand`;
document.body.replaceChildren(h("header.top", {}, title, liveness, signOutButton()), h("main.narrow", {}, queue, hours, ratings));
keepCurrent(refresh);
