// What needs the manager, in the tab's title and, if they allow it, as a notification.

import { team } from "../lib/addresses.js";
import { button, notice } from "../lib/dom.js";
import { nameOf } from "../lib/words.js";
import { hasLeftOver, isAtRisk } from "./today/funds.js";

const GRAVE = new Set(["breach", "no_checker", "stale_check", "not_started", "two_working"]);

/** @type {Set<string>} */
const told = new Set();
let isFirstLook = true;
const canNotify = "Notification" in window;

/** @param {Board.Board} board @param {Sent.SetAside[]} setAside */
export function drawAttention(board, setAside) {
  const { proposal } = board;
  const needs = new Map(
    /** @type {[string, string][]} */ ([
      ...(proposal ? [["proposal", "Changes wait for your review"]] : []),
      ...board.groups
        .filter(isAtRisk)
        .map((fund) => [`fund:${fund.id}:${fund.due}`, `${nameOf(fund)} may miss its cut-off`]),
      ...board.groups
        .filter((fund) => hasLeftOver(fund) && !isAtRisk(fund))
        .map((fund) => [`overdue:${fund.id}:${fund.due}`, `${nameOf(fund)} has work overdue from an earlier day`]),
      ...board.warnings.filter(({ code }) => GRAVE.has(code)).map(({ message }) => [message, message]),
      ...setAside.map(({ id }) => [`refused:${id}`, "An event had no effect"]),
    ]),
  );
  document.title = `${needs.size ? `(${needs.size}) ` : ""}${team} · Evenhand`;

  const news = [...needs].filter(([key]) => !told.has(key)).map(([, text]) => text);
  if (!proposal) told.delete("proposal"); // a fund is told of once, since its chance may hover round the line
  for (const key of needs.keys()) told.add(key);
  if (news.length && !isFirstLook && canNotify && Notification.permission === "granted") {
    new Notification(`Evenhand: ${team}`, { body: [...new Set(news)].slice(0, 3).join("\n"), tag: team });
  }
  isFirstLook = false;
}

export function notifyButton() {
  if (!canNotify || Notification.permission !== "default") return null;
  const control = button("Notify me", async () => {
    const isAllowed = (await Notification.requestPermission()) === "granted";
    notice(isAllowed ? "You will be told while this tab is open." : "The tab's title will still count what needs you.");
    control.remove();
  });
  return control;
}
