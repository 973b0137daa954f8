// The kinds of work, with each one's estimates beside what was learned.

import { act } from "../lib/actions.js";
import { get } from "../lib/api.js";
import { button, dialog, field, form, h, input, saveChoice, table, tick, update } from "../lib/dom.js";
import { duration } from "../lib/times.js";
import { matches, view } from "../lib/view.js";
import { count, percent } from "../lib/words.js";

const USUAL_SPREAD = 0.35; // of the mean, where nobody knows better
const element = h("section.sheet.stack");

/** @type {Sent.TypeRow[]} */
let rows = [];

/** @type {Page.Screen} */
export const types = { label: "Types", element, load, draw };

async function load() {
  rows = (await get("setup")).types;
}

/** @param {Sent.TaskType} type */
const described = (type) =>
  `${duration(type.mean_seconds)} ± ${duration(type.sd_seconds)}; ${percent(type.precision)} are real errors`;

function draw() {
  const { learning } = view.board.settings;
  /** @param {Page.From} event */
  const onchange = ({ target }) =>
    saveChoice(target, () =>
      act(`Learning is ${target.checked ? "on" : "off"}`, "team.configured", {
        settings: { learning: target.checked },
      }),
    );
  /** @param {Sent.TypeRow} type */
  const row = (type) => [
    type.name,
    type.configured
      ? described(type.configured)
      : h("b.error", {}, `Not set up, so ${count(type.open, "task")} cannot be given out`),
    type.learned
      ? described(type.learned)
      : h("span.quiet", {}, type.configured?.fixed ? "Kept as you set it" : "Nothing yet"),
    type.open,
    button(type.configured ? "Edit" : "Set up", () => edit(type), {
      "aria-label": `${type.configured ? "Edit" : "Set up"} ${type.name}`,
      "data-key": `type:${type.name}`,
    }),
  ];
  update(element, [rows, learning, view.query], () => [
    h("h2", {}, "Types of work"),
    h(
      "p.actions",
      {},
      button("Add a type", () => edit({}), { class: "primary" }),
    ),
    rows.length > 0 &&
      table(
        ["Type", "As you set it", "As learned, and used in plans", "Open", ""],
        rows.filter((type) => matches(type.name)).map(row),
      ),
    tick("Learn how long work takes, for the team and for each person, from what they report", {
      checked: learning,
      onchange,
      "data-key": "learning",
    }),
  ]);
}

// The event that adds a type also changes one, so it would overwrite this.
/** @param {string} name */
async function checkIsNew(name) {
  await load();
  if (rows.some((type) => type.name === name && type.configured))
    throw new Error(`The type ${name} exists already. To change it, choose Edit beside it.`);
}

/** @param {Partial<Sent.TypeRow>} type */
function edit({ name = "", configured = null }) {
  /** @param {string} key @param {number} [seconds] @param {Page.Attributes} [more] */
  const minutes = (key, seconds, more) =>
    input(key, { type: "number", step: "any", min: 0, value: seconds && Number((seconds / 60).toFixed(2)), ...more });
  /** @param {Page.Values} values */
  const save = async (values) => {
    const typeName = name || values.name.trim();
    if (!configured) await checkIsNew(typeName);
    const mean = 60 * Number(values.mean);
    /** @type {Taken.TaskType} */
    const figures = {
      mean_seconds: mean,
      sd_seconds: values.sd ? 60 * Number(values.sd) : USUAL_SPREAD * mean,
      precision: Number(values.precision) / 100,
      repeat_seconds: values.repeat ? 60 * Number(values.repeat) : null,
      fixed: Boolean(values.fixed),
    };
    return act(`${typeName} is saved`, "team.configured", { task_types: { [typeName]: figures } });
  };
  const retire = () => act(`${name} is retired`, "team.configured", { task_types: { [name]: null } });
  dialog(
    name || "Add a type",
    form(
      "Save",
      save,
      !name && field("Name", input("name", { required: true, maxlength: 256, autofocus: true })),
      field(
        "Minutes that one usually takes",
        minutes("mean", configured?.mean_seconds, { required: true, min: 0.01, autofocus: Boolean(name) }),
      ),
      field("Give or take, in minutes (optional)", minutes("sd", configured?.sd_seconds)),
      field(
        "Minutes for each further one of an incident (optional)",
        minutes("repeat", configured?.repeat_seconds ?? undefined, { min: 0.01 }),
      ),
      field(
        "How many in 100 are real errors",
        input("precision", {
          type: "number",
          min: 0,
          max: 100,
          step: "any",
          required: true,
          value: Number((100 * (configured?.precision ?? 0.5)).toFixed(1)),
        }),
      ),
      tick("Keep these figures, whatever is learned", { name: "fixed", checked: configured?.fixed }),
    ),
    configured && h("p", {}, button("Retire this type", retire)),
  );
}
