// Events that were rejected, or ignored against someone's wish, until a manager has dealt with them.

import { tell } from "../../lib/actions.js";
import { post } from "../../lib/api.js";
import { button, h } from "../../lib/dom.js";
import { changeFrom, described, sender } from "../../lib/event-words.js";
import { refreshSoon } from "../../lib/live.js";
import { clockOn, inLocalTime } from "../../lib/times.js";
import { isOfSomethingUnknown, undoReason } from "../../lib/undo-words.js";
import { count } from "../../lib/words.js";

const LISTED = 20;

/** @param {Sent.SetAside[]} entries */
export function drawSetAside(entries) {
  if (!entries.length) return null;
  const more = entries.length - LISTED;
  return h(
    "section.panel.set-aside",
    { "aria-label": "Not done" },
    h("h2", {}, `${count(entries.length, "event")} had no effect`),
    h("ol", {}, entries.slice(0, LISTED).map(drawEntry)),
    more > 0 && h("p.quiet", {}, `And ${more} older.`),
    entries.length > 1 &&
      h(
        "p.managing",
        {},
        button("Dismiss all", () => dismiss(entries)),
      ),
  );
}

/** @param {Sent.SetAside} entry */
function drawEntry(entry) {
  const { id, time, by, type, data, reason } = entry;
  const isAnUndo = type === "evenhand.event.undone";
  let what = type && described(type, data);
  let why = inLocalTime(reason);
  if (isAnUndo && isOfSomethingUnknown(reason)) {
    what = "asked to undo something that Evenhand does not know of";
    why = "there is nothing to take back";
  } else if (isAnUndo) {
    what = `asked to undo ${changeFrom(data.source)}`;
    why = undoReason(reason);
  }
  const resend = async () => {
    try {
      tell(await post(`set-aside/${id}/resend`, {}), "Sent again, and applied");
    } finally {
      refreshSoon();
    }
  };
  return h(
    "li",
    {},
    h("time", {}, clockOn(Date.parse(time), Date.now())),
    h(
      "div",
      {},
      h("p", {}, type ? [h("b", {}, by && sender(by)), " ", what] : "An event could not be read"),
      h("p.quiet", {}, `Not done: ${why}`),
    ),
    h(
      "p.actions.managing",
      {},
      type && !isAnUndo && button("Send again", resend, { "data-key": `resend:${id}` }),
      button("Dismiss", () => dismiss([entry]), { "data-key": `dismiss:${id}` }),
    ),
  );
}

/** @param {Sent.SetAside[]} entries */
async function dismiss(entries) {
  for (const { id } of entries) await post(`set-aside/${id}/dismiss`, {});
  refreshSoon();
}
