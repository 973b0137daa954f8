// Talking to the service. The token lives in this browser's storage and is sent as a header, never as a cookie.

import { site, team } from "./addresses.js";
import { h } from "./dom.js";

export const STORED = "evenhand-token";

export const token = () => sessionStorage.getItem(STORED) ?? localStorage.getItem(STORED);
export const keepToken = (secret) => localStorage.setItem(STORED, secret);

export const request = async (path, body, seconds) => (await respond(path, body, seconds)).json();

async function respond(path, body, seconds = 30, signal = AbortSignal.timeout(seconds * 1000)) {
  const headers = { "Content-Type": "application/json", ...(token() && { Authorization: `Bearer ${token()}` }) };
  const options = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(new URL(`v1/${path}`, site), { ...options, cache: "no-store", signal });
  } catch {
    throw new Error("Evenhand cannot be reached. Try again in a moment.");
  }
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  const message =
    response.status === 401
      ? "That link or token is unknown, expired or revoked. Ask your manager for a new one."
      : answer.detail;
  throw Object.assign(new Error(message ?? response.statusText), { status: response.status });
}

export const get = (path, seconds) => request(`teams/${team}/${path}`, undefined, seconds);
export const post = (path, body, seconds) => request(`teams/${team}/${path}`, body, seconds);

export async function getWithNote(path) {
  const response = await respond(`teams/${team}/${path}`);
  return [await response.json(), response.headers.get("Evenhand-Note")];
}

// Server-sent events, read by hand since EventSource cannot send the token.
export async function* stream(path, signal) {
  const response = await respond(`teams/${team}/${path}`, undefined, 0, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const messages = (pending + chunk.value).split("\r\n\r\n");
    pending = messages.pop();
    for (const message of messages) if (message.startsWith("data: ")) yield JSON.parse(message.slice("data: ".length));
  }
}

// A plain link would not carry the token.
export async function download(path) {
  const response = await respond(`teams/${team}/${path}`);
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1] }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
