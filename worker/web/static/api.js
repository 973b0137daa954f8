// Talking to the service. The token lives in this browser's storage and is sent as a header, never as a cookie.

import { button, field, form, h } from "./dom.js";

const STORED = "evenhand-token";
export const team = location.pathname.split("/")[2];
export const deskPath = (name, analyst) => `/teams/${name}/analysts/${encodeURIComponent(analyst)}`;

export async function request(path, body, seconds = 30) {
  const token = localStorage.getItem(STORED);
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const options = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(path, { ...options, cache: "no-store", signal: AbortSignal.timeout(seconds * 1000) });
  } catch {
    throw new Error("Evenhand cannot be reached. Try again in a moment.");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw Object.assign(new Error(answer.detail ?? response.statusText), { status: response.status });
  return answer;
}

export const get = (route, seconds) => request(`/v1/teams/${team}/${route}`, undefined, seconds);
export const post = (route, body) => request(`/v1/teams/${team}/${route}`, body);

export function event(type, data = {}) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
  const source = document.body.matches(".desk") ? "evenhand-desk" : "evenhand-board";
  return { specversion: "1.0", id, source, type: `evenhand.${type}`, data };
}

// Resolves, once someone is signed in, to their role and teams.
export async function signIn() {
  for (;;) {
    try {
      return await request("/v1/me");
    } catch (error) {
      if (error.status === 401) return askForToken();
      document.body.replaceChildren(h("p.error", { role: "alert" }, error.message));
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

function askForToken() {
  return new Promise((resolve) => {
    const attempt = async ({ token }) => {
      localStorage.setItem(STORED, token.replace(/[^\x21-\x7e]/g, ""));
      resolve(await request("/v1/me"));
    };
    const input = h("input", { name: "token", type: "password", required: true, autocomplete: "current-password" });
    document.body.replaceChildren(h("main.narrow", {}, h("h1", {}, "Evenhand"), form("Sign in", attempt, field("Token", input))));
    input.focus();
  });
}

export function signOutButton() {
  const signOut = () => {
    localStorage.removeItem(STORED);
    location.reload();
  };
  return localStorage.getItem(STORED) && button("Sign out", signOut);
}
