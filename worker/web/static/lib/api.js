// Talking to the service. The token lives in this browser's storage and is sent as a header, never as a cookie.

import { site, team } from "./addresses.js";
import { sure } from "./checks.js";
import { h } from "./dom.js";
import { Refusal } from "./errors.js";
import { event } from "./events.js";
import { token, tryToken } from "./tokens.js";

/** @type {Promise<unknown>} */
let inviting = Promise.resolve();

/** @param {string} path @param {object} [body] @returns {Promise<Response>} */
async function respond(path, body, seconds = 30, signal = AbortSignal.timeout(seconds * 1000)) {
  const secret = token();
  const headers = { "Content-Type": "application/json", ...(secret && { Authorization: `Bearer ${secret}` }) };
  const options = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(new URL(`v1/${path}`, site), { ...options, cache: "no-store", signal });
  } catch {
    throw new Error("Evenhand cannot be reached. Try again in a moment.");
  }
  if (response.ok) return response;
  if (response.status === 401 && !body) {
    // The first invitation closes the service before its answer brings the token. A reload now would lose that.
    await inviting;
    if (token() && token() !== secret) return respond(path, body, seconds, signal);
  }
  /** @type {Partial<Sent.ProblemDetails>} */
  const answer = await jsonOf(response).catch(() => ({}));
  const message =
    response.status === 401
      ? "That link or token is unknown, expired or revoked. Ask your manager for a new one."
      : answer.detail;
  throw new Refusal(message ?? response.statusText, response.status);
}

// JSON is taken on trust here. Each function below gives it the type that types/routes.d.ts has for its path.
/** @param {string} text */
const parsed = (text) => JSON.parse(text);

/** @param {Response} response */
const jsonOf = async (response) => parsed(await response.text());

/** @returns {Promise<Sent.Identity>} */
export const getMe = async () => jsonOf(await respond("me"));

/**
 * @template {keyof Api.Gets} Path
 * @param {Path} path
 * @param {number} [seconds]
 * @returns {Promise<Api.Gets[Path]>}
 */
export const get = async (path, seconds) => jsonOf(await respond(`teams/${team}/${path}`, undefined, seconds));

/**
 * @template {keyof Api.Posts} Path
 * @param {Path} path
 * @param {Api.Posts[Path]["body"]} body
 * @param {number} [seconds]
 * @returns {Promise<Api.Posts[Path]["answer"]>}
 */
export const post = async (path, body, seconds) => jsonOf(await respond(`teams/${team}/${path}`, body, seconds));

/** @param {Taken.Invitation} invitation */
export function sendInvitation(invitation) {
  const answer = post("tokens", invitation).then((invited) => {
    if (invited.own_secret) tryToken(invited.own_secret);
    return invited;
  });
  inviting = answer.catch(() => {});
  return answer;
}

// Any event makes a team.
/** @param {string} name */
export const startTeam = (name) => respond(`teams/${name}/events?wait=true`, event("team.configured"));

/**
 * @template {keyof Api.Gets} Path
 * @param {Path} path
 * @returns {Promise<[Api.Gets[Path], string | null]>}
 */
export async function getWithNote(path) {
  const response = await respond(`teams/${team}/${path}`);
  return [await jsonOf(response), response.headers.get("Evenhand-Note")];
}

// Server-sent events, read by hand since EventSource cannot send the token.
/**
 * @template {keyof Api.Streams} Path
 * @param {Path} path
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Api.Streams[Path]>}
 */
export async function* stream(path, signal) {
  const response = await respond(`teams/${team}/${path}`, undefined, 0, signal);
  const reader = sure(response.body).pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const messages = (pending + chunk.value).split("\r\n\r\n");
    pending = sure(messages.pop());
    for (const message of messages) if (message.startsWith("data: ")) yield parsed(message.slice("data: ".length));
  }
}

// A plain link would not carry the token.
/** @param {string} path */
export async function download(path) {
  const response = await respond(`teams/${team}/${path}`);
  const href = URL.createObjectURL(await response.blob());
  const [, filename] = sure(/filename="(.*)"/.exec(response.headers.get("Content-Disposition") ?? ""));
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
