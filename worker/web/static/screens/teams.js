// The front page: the teams, and starting one.

import { deskPath, teamPath } from "../lib/addresses.js";
import { startTeam } from "../lib/api.js";
import { field, form, h, input } from "../lib/dom.js";
import { signIn, signOutButton } from "../lib/sign-in.js";
import { teamsWithTokens } from "../lib/tokens.js";

const me = await signIn();
const teams = me.is_open ? me.teams : [...new Set([...me.teams, ...teamsWithTokens()])].sort();

/** @param {string} team */
function link(team) {
  const href = me.analyst && me.teams.includes(team) ? deskPath(team, me.analyst) : teamPath(team);
  return h("li", {}, h("a", { href }, team));
}

/** @param {Page.Values} values */
async function start({ name }) {
  const team = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^a-z0-9_]+/g, "-")
    .replace(/^[-_]+|-$/g, "");
  if (!team) throw new Error("The name goes in the team's address, so it needs some of the letters a to z, or digits.");
  await startTeam(team);
  location.assign(teamPath(team));
}

function content() {
  if (!["manager", "analyst", "auditor"].includes(me.role))
    return h("p", {}, `A ${me.role} token is for programs, and opens no page.`);
  return [
    teams.length > 0 && h("section", {}, h("h2", {}, "Teams"), h("ul.team-list", {}, teams.map(link))),
    me.is_open &&
      h(
        "section",
        {},
        h("h2", {}, me.teams.length ? "Start another team" : "Start your team"),
        h("p.quiet", {}, "A team is the people who share one pile of checks."),
        form(
          "Start",
          start,
          field("Its name", input("name", { required: true, maxlength: 64, placeholder: "NAV oversight" })),
        ),
      ),
  ];
}

document.body.replaceChildren(h("main.narrow", {}, h("h1", {}, "Evenhand"), content(), h("p", {}, signOutButton())));
