// Signing in by a link or a token, and signing out.

import { team, teamPath } from "./addresses.js";
import { getMe } from "./api.js";
import { button, field, form, h, input } from "./dom.js";
import { messageOf, statusOf } from "./errors.js";
import { forgetTokens, keepToken, noteRefusal, teamsWithTokens, token, tryToken } from "./tokens.js";

// Resolves, once someone is signed in, to their role and teams.
export async function signIn() {
  takeInvitation();
  for (;;) {
    const hasToken = Boolean(token());
    try {
      return await identify();
    } catch (error) {
      if (statusOf(error) === 401) return askForToken(hasToken && messageOf(error));
      document.body.replaceChildren(
        h("main.narrow", {}, h("h1", {}, "Evenhand"), h("p.error", { role: "alert" }, messageOf(error))),
      );
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

// Asks whose the token is, and keeps it if it is anyone's.
export async function identify() {
  try {
    const me = await getMe();
    keepToken(me);
    return me;
  } catch (error) {
    if (statusOf(error) === 401) noteRefusal();
    throw error;
  }
}

function takeInvitation() {
  // A link that differs from the tab's address only after the # loads nothing by itself.
  addEventListener("hashchange", () => secretIn(location.hash) && location.reload());
  const secret = secretIn(location.hash);
  if (!secret) return;
  tryToken(secret);
  history.replaceState(null, "", location.pathname);
}

/** @param {string} text */
const secretIn = (text) => /#token=([\w-]+)/.exec(text)?.[1];

/** @param {string | false} refusal @returns {Promise<Sent.Identity>} */
function askForToken(refusal) {
  return new Promise((resolve) => {
    /** @param {Page.Values} values */
    const attempt = async (values) => {
      tryToken(secretIn(values.token) ?? values.token.replace(/[^\x21-\x7e]/g, ""));
      resolve(await identify());
    };
    const others = teamsWithTokens().filter((name) => name !== team);
    const links = others.map((name) => h("li", {}, h("a", { href: teamPath(name) }, name)));
    const box = input("token", { type: "password", required: true, autocomplete: "current-password" });
    document.body.replaceChildren(
      h(
        "main.narrow",
        {},
        h("h1", {}, "Evenhand"),
        h(refusal ? "p.error" : "p", {}, refusal || "Open the link that your manager gave you, or paste it here."),
        form("Sign in", attempt, field("Link or token", box)),
        links.length > 0 && h("section", {}, h("h2", {}, "Your other teams"), h("ul.team-list", {}, links)),
      ),
    );
    box.focus();
  });
}

export function signOutButton() {
  const signOut = () => {
    forgetTokens();
    location.reload();
  };
  return token() && button("Sign out", signOut);
}
