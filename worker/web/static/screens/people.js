// Who is on the team: their skills beside what was learned, their qualifications, and leavers.

import { act, actAll } from "../lib/actions.js";
import { get } from "../lib/api.js";
import { button, dialog, field, form, h, input, table, tick, update } from "../lib/dom.js";
import { event } from "../lib/events.js";
import { day, isoOf } from "../lib/times.js";
import { matches, view } from "../lib/view.js";
import { nameOf, percent, someOf } from "../lib/words.js";
import { invite } from "./access.js";
import { usualWeek, weekFields } from "./week.js";

/** @typedef {[name: string, expiry: string | false | null]} Qualification */

const element = h("section.sheet.stack");

/** @type {Sent.Setup} */
let setup = { types: [], people: [], leavers: [] };

/** @type {Page.Screen} */
export const people = { label: "People", element, load, draw };

async function load() {
  setup = await get("setup");
}

/** @param {Sent.Profile} profile @param {string} type */
const speedAt = (profile, type) =>
  Object.hasOwn(profile.efficiency, type) ? profile.efficiency[type] : profile.default_efficiency;

/** @param {Sent.Profile} profile */
const held = (profile) => Object.entries(profile.qualifications ?? {});

/** @param {string | false | null} expiry */
const lasts = (expiry) =>
  expiry ? ` (${Date.parse(expiry) > view.now ? "until" : "expired"} ${new Date(expiry).toLocaleDateString()})` : "";

function draw() {
  /** @param {Sent.Person} person */
  const row = (person) => {
    const { profile } = person;
    const who = nameOf(profile);
    const skills = view.board.types.filter((type) => speedAt(profile, type));
    /** @param {string} label @param {() => unknown} doing */
    const action = (label, doing) =>
      button(label, doing, { "aria-label": `${label} ${who}`, "data-key": `${label}:${profile.id}` });
    return [
      h("b", {}, who),
      skills.length === view.board.types.length ? "Every type" : someOf(skills) || "Nothing",
      held(profile)
        .map(([qualification, expiry]) => qualification + lasts(expiry))
        .join(", "),
      h(
        "span.actions",
        {},
        action("Edit", () => edit(person)),
        action("Invite", () => invite({ role: "analyst", analyst: profile.id, name: who })),
        action("Remove", () => askToRemove(profile)),
      ),
    ];
  };
  /** @param {Sent.Leaver} leaver */
  const leaver = ({ id, name, left }) =>
    h(
      "li",
      {},
      `${name ?? id} left on ${day(Date.parse(left))}. `,
      button("Bring back", () => act(`${name ?? id} is back`, "analyst.updated", { id })),
    );
  update(element, [setup, view.board.types, view.query], () => [
    h("h2", {}, "People"),
    h("p.actions", {}, button("Add a person", askForPerson, { class: "primary" })),
    setup.people.length > 0 &&
      table(
        ["Name", "Can do", "Qualifications", ""],
        setup.people.filter(({ profile }) => matches(profile.id, profile.name)).map(row),
      ),
    setup.leavers.length > 0 && [h("h3", {}, "Leavers"), h("ul", {}, setup.leavers.map(leaver))],
  ]);
}

// The event that adds a person also changes one, or brings a leaver back. Namesakes need ids to tell them apart.
/** @param {string} id */
async function checkIsNew(id) {
  await load();
  /** @param {{ id: string, name?: string | null }} person */
  const isMeant = (person) => person.id === id || person.name === id;
  if (setup.people.some(({ profile }) => isMeant(profile)))
    throw new Error(`${id} is on the team already. If this is someone else, give them an id of their own.`);
  if (setup.leavers.some(isMeant))
    throw new Error(`${id} exists already, as a leaver. Bring them back, or give this person an id of their own.`);
}

function askForPerson() {
  /** @param {Page.Values} values */
  const add = async (values) => {
    const name = values.name.trim();
    const id = values.id.trim() || name;
    await checkIsNew(id);
    return actAll(`${name} is on the team`, [event("analyst.updated", { id, name }), usualWeek(id, values)]);
  };
  const weekdays = Object.fromEntries(
    ["mon", "tue", "wed", "thu", "fri"].map((weekday) => [weekday, [["09:00", "17:00"]]]),
  );
  dialog(
    "Add a person",
    form(
      "Add",
      add,
      h(
        "div.fields",
        {},
        field("Name", input("name", { required: true, autofocus: true })),
        field("Id in your other tools (optional)", input("id")),
      ),
      weekFields(weekdays),
    ),
  );
}

/** @param {Sent.Person} person */
function edit({ profile, learned }) {
  const { id } = profile;
  const { types } = view.board;
  /** @param {Page.Values} values @param {number} place */
  const speedOf = (values, place) => (values[`can${place}`] ? Number(values[`speed${place}`]) / 100 : 0);
  /** @param {Page.Values} values */
  const save = (values) => {
    const speeds = types
      .map((type, place) => /** @type {const} */ ([type, speedOf(values, place)]))
      .filter(([type, speed]) => Math.abs(speed - speedAt(profile, type)) > 1e-3);
    /** @type {Qualification[]} */
    const withdrawn = held(profile)
      .filter((_, place) => !values[`holds${place}`])
      .map(([qualification]) => [qualification, false]);
    /** @type {Qualification[]} */
    const gained = values.qualification.trim()
      ? [[values.qualification.trim(), isoOf(values.expiry && `${values.expiry}T23:59:59`)]]
      : [];

    return act(`${values.name || id} is saved`, "analyst.updated", {
      id,
      name: values.name || null,
      fixed: Boolean(values.fixed),
      efficiency: Object.fromEntries(speeds),
      qualifications: Object.fromEntries([...withdrawn, ...gained]),
    });
  };
  /** @param {string} type @param {number} place */
  const skill = (type, place) => [
    tick(type, { name: `can${place}`, checked: speedAt(profile, type) > 0 }),
    input(`speed${place}`, {
      type: "number",
      min: 1,
      step: "any",
      required: true,
      value: Number((100 * (speedAt(profile, type) || 1)).toFixed(1)),
      "aria-label": `Speed at ${type}`,
    }),
    Object.hasOwn(learned, type) ? percent(learned[type]) : h("span.quiet", {}, "Nothing yet"),
  ];
  dialog(
    nameOf(profile),
    form(
      "Save",
      save,
      field("Name", input("name", { value: profile.name })),
      types.length > 0 && table(["Can do", "Speed (100 is usual)", "As learned"], types.map(skill)),
      tick("Keep these speeds, whatever is learned", { name: "fixed", checked: profile.fixed }),
      h("h3", {}, "Qualifications"),
      held(profile).map(([qualification, expiry], place) =>
        tick(qualification + lasts(expiry), { name: `holds${place}`, checked: true }),
      ),
      h(
        "div.fields",
        {},
        field("Add a qualification", input("qualification")),
        field("Its last day (optional)", input("expiry", { type: "date" })),
      ),
    ),
  );
}

/** @param {Sent.Profile} profile */
function askToRemove(profile) {
  const who = nameOf(profile);
  const remove = () => act(`${who} has left the team`, "analyst.removed", { id: profile.id });
  dialog(
    `Remove ${who}?`,
    h(
      "p",
      {},
      "Their work goes to others, and their links stop working for good. For a holiday or a sick day, use Week.",
    ),
    h("p.actions", {}, button("Remove them", remove, { class: "primary" })),
  );
}
