// Keeping a page current. The board polls, because progress and proposals change it without publishing a revision.

import { site } from "./addresses.js";
import { get, stream } from "./api.js";
import { h } from "./dom.js";
import { messageOf, statusOf } from "./errors.js";
import { signOutButton } from "./sign-in.js";
import { clock } from "./times.js";

const POLL = 700;
const REDRAW = 15000;
const BEHIND = 5000;
export const liveness = h("span.liveness", { role: "status" });
/** @type {(value?: unknown) => void} */
let wake = () => {};

/** @type {string | undefined} */
let mark; // the status that the page shows

/** @param {() => Promise<false | void>} refresh */
export async function keepCurrent(refresh) {
  let refreshed = 0;
  let progressed = Date.now();
  let progress;
  let heard;
  for (;;) {
    try {
      const status = await get("status", 4);
      const latest = [status.applied, status.rejected, status.revision, status.proposal, status.settled].join();
      if (latest !== mark || Date.now() - refreshed > REDRAW) {
        mark = latest; // first, or a refreshSoon() that came during the fetch would be forgotten
        if ((await refresh()) === false) mark = undefined;
        refreshed = Date.now();
      }
      const taken = status.applied + status.duplicates + status.rejected;
      if (!status.backlog || taken !== progress) [progress, progressed] = [taken, Date.now()];
      heard = Date.now();
      show(
        Date.now() - progressed > BEHIND &&
          `Stale: ${status.backlog} events are waiting, and no worker is applying them`,
      );
    } catch (error) {
      mark = undefined;
      if (!canGoOnAfter(error, heard)) return;
    }
    await new Promise((resolve) => setTimeout((wake = resolve), document.hidden ? 5 * POLL : POLL));
  }
}

// For a page of which there are many. It is sent what it shows, and only while it is being looked at.
/** @param {keyof Api.Streams} path @param {(desk: Sent.Desk) => void} draw */
export async function follow(path, draw) {
  let heard;
  /** @type {AbortController} */
  let connection;
  document.addEventListener("visibilitychange", () => (document.hidden ? connection?.abort() : wake()));
  for (;;) {
    connection = new AbortController();
    const giveUp = () => setTimeout(() => connection.abort(), 3 * REDRAW);
    let silence = giveUp();
    try {
      for await (const shown of document.hidden ? [] : stream(path, connection.signal)) {
        clearTimeout(silence);
        silence = giveUp();
        heard = Date.now();
        draw(shown);
        show(shown.is_behind && "Stale: events are waiting, and no worker is applying them");
      }
    } catch (error) {
      if (!document.hidden && !canGoOnAfter(error, heard)) return;
    }
    clearTimeout(silence);
    await new Promise((resolve) => setTimeout((wake = resolve), POLL * (1 + Math.random())));
  }
}

/** @param {unknown} error @param {number} [heard] */
function canGoOnAfter(error, heard) {
  const status = statusOf(error);
  if (status === 401) location.reload();
  else if (status === 403) refuse(messageOf(error));
  else if (status === 404) show(`Waiting: ${messageOf(error)}`);
  else show(`Stale${heard ? ` since ${clock(heard)}` : ""}: reconnecting`);
  return status !== 401 && status !== 403;
}

/** @param {string | false} trouble */
function show(trouble) {
  const text = trouble ? `⚠ ${trouble}` : "● Live";
  if (liveness.textContent !== text) liveness.textContent = text;
  document.body.classList.toggle("stale", Boolean(trouble));
}

/** @param {string} message */
function refuse(message) {
  const links = h("p", {}, h("a", { href: site.pathname }, "Your pages"), " ", signOutButton());
  document.body.replaceChildren(
    h("main.narrow", {}, h("h1", {}, "Evenhand"), h("p.error", { role: "alert" }, `Not allowed: ${message}`), links),
  );
}

export function refreshSoon() {
  mark = undefined;
  wake();
}
