// Talking to the service. The token lives in this browser's storage and is sent as a header, never as a cookie.

import { button, field, form, h, input } from "./dom.js";

const STORED = "evenhand-token";
const IS_MANAGERS = "evenhand-manager";
export const site = new URL("..", import.meta.url); // under whatever prefix a proxy gives
export const route = location.pathname.slice(site.pathname.length).split("/");
export const team = route[1];
export const teamPath = (name) => `${site.pathname}teams/${name}`;
export const deskPath = (name, analyst) => `${teamPath(name)}/analysts/${encodeURIComponent(analyst)}`;

const token = () => sessionStorage.getItem(STORED) ?? localStorage.getItem(STORED);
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

export function event(type, data = {}) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
  const source = document.body.matches(".desk") ? "evenhand-desk" : "evenhand-board";
  return { specversion: "1.0", id, source, type: `evenhand.${type}`, data };
}

// Resolves, once someone is signed in, to their role and teams.
export async function signIn() {
  takeInvitation();
  for (;;) {
    try {
      const me = await request("me");
      keepInvitation(me);
      return me;
    } catch (error) {
      if (error.status === 401) return askForToken(token() && error.message);
      document.body.replaceChildren(
        h("main.narrow", {}, h("h1", {}, "Evenhand"), h("p.error", { role: "alert" }, error.message)),
      );
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

function takeInvitation() {
  const secret = secretIn(location.hash);
  if (!secret) return;
  sessionStorage.setItem(STORED, secret);
  history.replaceState(null, "", location.pathname);
}

// A manager who tries someone's link keeps their own, so there that link lasts only for this tab.
function keepInvitation(me) {
  const invited = sessionStorage.getItem(STORED);
  if (invited && me.role !== "manager" && localStorage.getItem(IS_MANAGERS)) return;
  if (invited) keepToken(invited);
  sessionStorage.removeItem(STORED);
  if (me.role === "manager") localStorage.setItem(IS_MANAGERS, "yes");
}

const secretIn = (text) => /#token=([\w-]+)/.exec(text)?.[1];

function askForToken(refusal) {
  return new Promise((resolve) => {
    const attempt = async (values) => {
      sessionStorage.removeItem(STORED);
      keepToken(secretIn(values.token) ?? values.token.replace(/[^\x21-\x7e]/g, ""));
      resolve(await request("me"));
    };
    const box = input("token", { type: "password", required: true, autocomplete: "current-password" });
    document.body.replaceChildren(
      h(
        "main.narrow",
        {},
        h("h1", {}, "Evenhand"),
        h(refusal ? "p.error" : "p", {}, refusal || "Open the link that your manager gave you, or paste it here."),
        form("Sign in", attempt, field("Link or token", box)),
      ),
    );
    box.focus();
  });
}

export function signOutButton() {
  const signOut = () => {
    if (sessionStorage.getItem(STORED)) sessionStorage.removeItem(STORED);
    else for (const key of [STORED, IS_MANAGERS]) localStorage.removeItem(key);
    location.reload();
  };
  return token() && button("Sign out", signOut);
}
