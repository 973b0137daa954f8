import { deskPath, signIn, signOutButton } from "./api.js";
import { h } from "./dom.js";

const me = await signIn();
const link = (team) => h("li", {}, h("a", { href: me.analyst ? deskPath(team, me.analyst) : `/teams/${team}` }, team));

function content() {
  if (!["manager", "analyst"].includes(me.role)) return h("p", {}, `A ${me.role} token is for programs, and opens no page.`);
  if (!me.teams.length) return h("p", {}, "There are no teams yet. A team appears with its first event: try ", h("code", {}, "evenhand send"), ".");
  return [h("h2", {}, "Teams"), h("ul.team-list", {}, me.teams.map(link))];
}

document.body.replaceChildren(h("main.narrow", {}, h("h1", {}, "Evenhand"), content(), signOutButton()));
