// The latest decisions and revisions, newest first.

import { h } from "../../lib/dom.js";
import { CAUSES, change, described, sender } from "../../lib/event-words.js";
import { clockOn } from "../../lib/times.js";
import { matches, name, view } from "../../lib/view.js";

/** @param {Sent.History} history */
export function drawHistory({ actions, revisions }) {
  /** @param {Sent.Revised} revision */
  const revised = ({ time, cause, changes, count, fates }) => ({
    time,
    who: CAUSES[cause] ?? cause,
    what:
      changes
        .slice(0, 4)
        .map((one) => change(one, name, fates[one.task]))
        .join("; ") + (count > 4 ? `; and ${count - 4} more` : ""),
    person: false,
  });
  /** @param {Sent.Action} action */
  const acted = ({ time, by, type, data }) => ({ time, who: sender(by), what: described(type, data), person: true });
  const entries = [...revisions.filter(({ count }) => count).map(revised), ...actions.map(acted)].filter(
    ({ who, what }) => matches(who, what),
  );
  entries.sort((a, b) => Date.parse(b.time) - Date.parse(a.time));
  /** @param {(typeof entries)[number]} entry */
  const item = ({ time, who, what, person }) =>
    h(
      "li",
      {},
      h("time", {}, clockOn(Date.parse(time), view.now)),
      h("span", {}, h(person ? "b" : "i", {}, who), person ? " " : ": ", what),
    );
  return [
    h("h2", {}, "Recent changes"),
    entries.length ? h("ol.history", {}, entries.map(item)) : h("p.quiet", {}, "None."),
  ];
}
