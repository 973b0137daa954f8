// What this person has done in the last hour. The browser keeps it, so that it can be undone after a reload.

import { route, team } from "./addresses.js";
import { token } from "./tokens.js";

export const UNDO_WITHIN = 3600000;
const MOST_KEPT = 500;
let key = "";
let onChange = () => {};

// For once they are signed in. A manager may open anyone's page, and each page has its own actions.
/** @param {() => void} listener */
export function startRemembering(listener) {
  key = ["evenhand-actions", team, fingerprint(token() ?? ""), ...route.slice(3)].join("/");
  onChange = listener;
  addEventListener("storage", listener); // from another tab
  setInterval(listener, 10000); // as they grow too old
  listener();
}

// It tells people apart without leaving their token behind when they sign out.
/** @param {string} text */
const fingerprint = (text) => [...text].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) >>> 0, 0);

// The latest is last.
export function remembered() {
  /** @type {Page.Remembered[]} */
  const actions = JSON.parse(localStorage.getItem(key) ?? "[]");
  return actions.filter(({ at }) => Date.now() < at + UNDO_WITHIN);
}

/** @param {Page.Undoable} action */
export function remember(action) {
  keep([...allBut(action), { ...action, at: Date.now() }]);
}

/** @param {Page.Undoable} action */
export function forget(action) {
  keep(allBut(action));
}

/** @param {Page.Undoable} action */
export const isRemembered = (action) => remembered().some(({ id }) => id === action.id);

/** @param {Page.Undoable} action */
const allBut = (action) => remembered().filter(({ id }) => id !== action.id);

/** @param {Page.Remembered[]} actions */
function keep(actions) {
  localStorage.setItem(key, JSON.stringify(actions.slice(-MOST_KEPT)));
  onChange();
}
