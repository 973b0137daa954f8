// Who may open the team's pages: inviting someone by a link or a QR code, and revoking that.

import { site } from "../lib/addresses.js";
import { get, post, sendInvitation } from "../lib/api.js";
import { sure } from "../lib/checks.js";
import { button, closeDialog, dialog, field, form, h, input, notice, select, table, update } from "../lib/dom.js";
import { refreshSoon } from "../lib/live.js";
import { identify } from "../lib/sign-in.js";
import { everyone, name, view } from "../lib/view.js";

/** @typedef {Omit<Taken.Invitation, "site">} Invitee */

const ROLES = {
  analyst: "Analyst",
  manager: "Manager",
  auditor: "Auditor, who can only read",
  producer: "A program that sends tasks",
  notifier: "A program that reads the plan",
};
const SQUARE = 5; // pixels
const element = h("section.sheet.stack");

/** @type {Sent.Token[]} */
let tokens = [];

/** @type {Page.Screen} */
export const access = { label: "Access", element, load, draw };

async function load() {
  tokens = await get("tokens");
}

function draw() {
  /** @param {Sent.Token} token */
  const whose = (token) => (token.analyst ? name(token.analyst) : (token.name ?? token.email ?? token.id));
  /** @param {Sent.Token} token */
  const row = (token) => [
    whose(token),
    ROLES[token.role] ?? token.role,
    token.expires ? new Date(1000 * token.expires).toLocaleDateString() : "Never",
    button("Revoke", () => askToRevoke(token.id, whose(token)), { "aria-label": `Revoke ${whose(token)}` }),
  ];
  update(element, [tokens, view.me], () => [
    h("h2", {}, "Access"),
    view.me.is_open &&
      h(
        "p",
        {},
        "Nobody has been invited yet, so anyone on this machine is a manager, and nobody elsewhere can get in.",
      ),
    h("p.actions", {}, button("Invite someone", askWhom, { class: "primary" })),
    tokens.length > 0 && table(["Who", "As", "Expires", ""], tokens.map(row)),
  ]);
}

function askWhom() {
  const whom = [...everyone().map(([id, who]) => [`analyst:${id}`, who]), ...Object.entries(ROLES).slice(1)];
  /** @param {Page.Values} values */
  const go = (values) => {
    const analyst = values.whom.startsWith("analyst:") ? values.whom.slice("analyst:".length) : null;
    /** @type {Invitee} */
    const who = analyst
      ? { role: "analyst", analyst, name: name(analyst) }
      : { role: /** @type {Invitee["role"]} */ (values.whom), name: values.name || null };
    return invite({ ...who, days: Number(values.days) || null, email: values.email || null });
  };
  dialog(
    "Invite someone",
    form(
      "Make a link",
      go,
      field("Who", select("whom", whom, null)),
      field("A manager's or program's name, for the history", input("name")),
      field("Days until it expires (optional)", input("days", { type: "number", min: 1 })),
      view.me.has_company_sign_in && field("Their address, for company sign-in", input("email", { type: "email" })),
    ),
  );
}

/** @param {Invitee} invitation */
export function invite(invitation) {
  if (!view.me.is_open) return makeLink(invitation);
  dialog(
    "From now on, everyone signs in",
    h(
      "p",
      {},
      "The first invitation closes this service to anyone without one, on every team and for programs too. You stay signed in here as the manager of every team that there is now.",
    ),
    h(
      "p.actions",
      {},
      button("Go on", () => makeLink(invitation), { class: "primary" }),
      button("Not now", closeDialog),
    ),
  );
}

/** @param {Invitee} invitation */
async function makeLink(invitation) {
  const { link, qr, secret, own_secret: own } = await sendInvitation({ ...invitation, site: site.href });
  // The link is shown even if this fails, since it is the only copy. The next page signs in again.
  if (own) view.me = await identify().catch(() => ({ ...view.me, is_open: false }));
  const isForAPage = !["producer", "notifier"].includes(invitation.role);
  const isOnlyHere = /^(localhost|127\.|\[::1\])/.test(location.hostname);
  dialog(
    `For ${invitation.name ?? ROLES[invitation.role].toLowerCase()}`,
    h(
      "p",
      {},
      invitation.email
        ? "They sign in with their company account."
        : "Anyone who has this can act as them, and it is not shown again.",
    ),
    isForAPage && drawCode(qr),
    copyable(isForAPage ? "Their link" : "Its token", isForAPage ? link : secret),
    isForAPage &&
      isOnlyHere &&
      h(
        "p.quiet",
        {},
        "This address works only on this machine. For a phone, invite them from an address that it can reach.",
      ),
    own &&
      copyable(
        "Your own link, to all your teams. Keep it, in case this browser forgets you",
        link.replace(secret, own),
      ),
  );
  refreshSoon();
}

/** @param {string} label @param {string} value */
function copyable(label, value) {
  const box = input("copied", { readonly: true, value, onfocus: () => box.select() });
  const copy = async () => {
    await navigator.clipboard.writeText(value);
    notice("Copied");
  };
  return h("p.copyable", {}, field(label, box), navigator.clipboard && button("Copy", copy));
}

/** @param {string[]} rows */
function drawCode(rows) {
  const size = SQUARE * rows.length;
  const canvas = h("canvas", { width: size, height: size, role: "img", "aria-label": "A QR code of their link" });
  const pen = sure(canvas.getContext("2d"));
  rows.forEach((row, y) =>
    [...row].forEach((square, x) => {
      pen.fillStyle = square === "1" ? "black" : "white";
      pen.fillRect(SQUARE * x, SQUARE * y, SQUARE, SQUARE);
    }),
  );
  return canvas;
}

/** @param {string} id @param {string} who */
function askToRevoke(id, who) {
  const revoke = async () => {
    await post(`tokens/${id}/revoke`, {});
    closeDialog();
    notice(`${who}'s link no longer works`);
    refreshSoon();
  };
  dialog(
    `Revoke ${who}'s link?`,
    h("p", {}, "It stops working at once. You can invite them again."),
    h("p.actions", {}, button("Revoke it", revoke, { class: "primary" })),
  );
}
