// A manager's "Mark done": who did it, and whether that would be a breach.

import { act } from "../../lib/actions.js";
import { get } from "../../lib/api.js";
import { dialog, field, form, h, select } from "../../lib/dom.js";
import { everyone, name, view } from "../../lib/view.js";
import { someOf } from "../../lib/words.js";

// Of the reasons in scheduler/model/obstacles.py, those that are rules. Lack of time, say, is no bar to work that is done.
const BARRED = /^(worked on|is ruled out|lacks a qualification)/;
const BREACH = "Marking it done will be recorded as a breach.";

/** @param {string} id @param {string} analyst */
async function warningFor(id, analyst) {
  const [one] = await get(`tasks/${encodeURIComponent(id)}/alternatives?analyst=${encodeURIComponent(analyst)}`);
  const why = one?.cannot ?? "";
  if (BARRED.test(why)) return `${name(analyst)} may not do this: ${name(analyst)} ${why}. ${BREACH}`;
  return why === "lacks the skill" && `${name(analyst)} ${why} for this.`;
}

// Whoever is recorded may not check it.
/** @param {Board.Card} task */
export function askWhoDidIt({ id, pinned_to: pinnedTo, waits_for: waitsFor }) {
  let holder = pinnedTo;
  if (!view.isPreview) holder = view.assignees.get(id) ?? pinnedTo;
  /** @param {Page.Values} values */
  const finish = ({ analyst }) => {
    if (!analyst) return act(`${id} is done`, "task.completed", { id });
    return act(`${id} is done, by ${name(analyst)}`, "task.completed", { id, analyst });
  };
  const warning = h("div", { "aria-live": "polite" });
  const warn = async () => {
    const analyst = who.value;
    warning.replaceChildren();
    const text =
      analyst && (await warningFor(id, analyst).catch(() => "Whether they may do this could not be checked."));
    if (text && who.value === analyst) warning.replaceChildren(h("p.warning", {}, "⚠ ", text));
  };
  const who = select("analyst", [["", "Not known"], ...everyone()], holder ?? "", { autofocus: true, onchange: warn });
  dialog(
    `Mark ${id} done`,
    form(
      "It is done",
      finish,
      field("Who did it?", who),
      warning,
      waitsFor && h("p.warning", {}, `⚠ It still waits for ${someOf(waitsFor)}.`),
      h("p.quiet", {}, "They may not check it. If it is not known, it counts for whoever had it last, if anyone did."),
    ),
  );
}
