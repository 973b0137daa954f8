// Keeping a page current. It polls, because progress and proposals change it without publishing a revision.

import { event, get, post, signOutButton } from "./api.js";
import { closeDialog, h, notice } from "./dom.js";
import { clock, inLocalTime } from "./words.js";

const POLL = 700;
const REDRAW = 15000;
const BEHIND = 5000;
export const liveness = h("span.liveness", { role: "status" });
/** @type {(value?: unknown) => void} */
let wake = () => {};
let mark; // the status that the page shows

export async function keepCurrent(refresh) {
  let refreshed = 0, progress, progressed = Date.now(), heard;
  for (;;) {
    try {
      const status = await get("status", 4);
      const latest = [status.applied, status.rejected, status.revision, status.proposal, status.settled].join();
      if ((latest !== mark || Date.now() - refreshed > REDRAW) && (await refresh()) !== false) {
        [mark, refreshed] = [latest, Date.now()];
      }
      const taken = status.applied + status.duplicates + status.rejected;
      if (!status.backlog || taken !== progress) [progress, progressed] = [taken, Date.now()];
      heard = Date.now();
      show(Date.now() - progressed > BEHIND && `Stale: ${status.backlog} events are waiting, and no worker is applying them`);
    } catch (error) {
      if (error.status === 401) return location.reload();
      if (error.status === 403) return refuse(error.message);
      mark = undefined;
      show(error.status === 404 ? `Waiting: ${error.message}` : `Stale${heard ? ` since ${clock(heard)}` : ""}: reconnecting`);
    }
    await new Promise((resolve) => setTimeout((wake = resolve), document.hidden ? 5 * POLL : POLL));
  }
}

function show(trouble) {
  const text = trouble ? `⚠ ${trouble}` : "● Live";
  if (liveness.textContent !== text) liveness.textContent = text;
  document.body.classList.toggle("stale", Boolean(trouble));
}

function refuse(message) {
  const links = h("p", {}, h("a", { href: "/" }, "Your pages"), " ", signOutButton());
  document.body.replaceChildren(h("main.narrow", {}, h("p.error", { role: "alert" }, `Not allowed: ${message}`), links));
}

// Every action is an ordinary event.
export const act = (said, type, data) => actAll(said, [event(type, data)]);

export async function actAll(said, events) {
  const from = document.querySelector("dialog[open]");
  try {
    tell(await post("events?wait=true", events), said, from);
  } finally {
    refreshSoon();
  }
}

// Says what really happened. `said` is for when all went as asked.
export function tell({ outcomes }, said, dialog = null) {
  const reasons = (...names) => (outcomes ?? []).filter(({ outcome, reason }) => reason && names.includes(outcome)).map(({ reason }) => inLocalTime(reason));
  const refusals = reasons("ignored", "rejected");
  if (refusals.length) throw new Error(`${refusals.length < outcomes.length ? "Only partly done" : "Not done"}: ${refusals.join(". ")}.`);
  if (dialog?.isConnected) closeDialog(); // and not one that was opened while the answer was awaited
  if (!outcomes) notice("Saved, but not applied yet: the service is behind.", true);
  else if (reasons("waiting").length) notice(`Not done yet: ${reasons("waiting").join(". ")}.`, true);
  else if (reasons("applied").length) notice(`${said}. Note: ${reasons("applied").join(". ")}.`, true);
  else notice(said);
}

export function refreshSoon() {
  mark = undefined;
  wake();
}
