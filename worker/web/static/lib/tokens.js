// The tokens that this browser holds. Each team has its own, so a link to one never shuts anyone out of another.

import { team } from "./addresses.js";

const LATEST = "evenhand-token";
const OF_TEAM = "evenhand-token/";
const IS_MANAGERS = "evenhand-manager";

const onTrial = () => sessionStorage.getItem(LATEST);

export const token = () => onTrial() ?? localStorage.getItem(OF_TEAM + team) ?? localStorage.getItem(LATEST);

export const teamsWithTokens = () =>
  Object.keys(localStorage)
    .filter((key) => key.startsWith(OF_TEAM))
    .map((key) => key.slice(OF_TEAM.length));

// In this tab only, until the service has said whose it is.
/** @param {string} secret */
export const tryToken = (secret) => sessionStorage.setItem(LATEST, secret);

/** @param {Sent.Identity} me */
export function keepToken(me) {
  const secret = token();
  if (!secret || me.is_open) return;
  // A manager who tries someone's link keeps their own, so there that link lasts only for this tab.
  if (onTrial() && me.role !== "manager" && localStorage.getItem(IS_MANAGERS)) return;
  for (const name of me.teams)
    if (onTrial() || !localStorage.getItem(OF_TEAM + name)) localStorage.setItem(OF_TEAM + name, secret);
  if (onTrial()) localStorage.setItem(LATEST, secret);
  if (me.role === "manager") localStorage.setItem(IS_MANAGERS, "yes");
  sessionStorage.removeItem(LATEST);
}

// One that was kept stays, in case it is the service that is wrong, but the next link may take its place.
export function noteRefusal() {
  if (onTrial()) sessionStorage.removeItem(LATEST);
  else localStorage.removeItem(IS_MANAGERS);
}

export function forgetTokens() {
  if (onTrial()) return sessionStorage.removeItem(LATEST);
  for (const key of [LATEST, IS_MANAGERS, ...teamsWithTokens().map((name) => OF_TEAM + name)])
    localStorage.removeItem(key);
}
