// Signing in by a link or a token, and signing out.

import { STORED, getMe, keepToken, token } from "./api.js";
import { button, field, form, h, input } from "./dom.js";
import { messageOf, statusOf } from "./errors.js";

const IS_MANAGERS = "evenhand-manager";

// Resolves, once someone is signed in, to their role and teams.
export async function signIn() {
  takeInvitation();
  for (;;) {
    try {
      const me = await getMe();
      keepInvitation(me);
      return me;
    } catch (error) {
      if (statusOf(error) === 401) return askForToken(token() && messageOf(error));
      document.body.replaceChildren(
        h("main.narrow", {}, h("h1", {}, "Evenhand"), h("p.error", { role: "alert" }, messageOf(error))),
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
/** @param {Sent.Identity} me */
function keepInvitation(me) {
  const invited = sessionStorage.getItem(STORED);
  if (invited && me.role !== "manager" && localStorage.getItem(IS_MANAGERS)) return;
  if (invited) keepToken(invited);
  sessionStorage.removeItem(STORED);
  if (me.role === "manager") localStorage.setItem(IS_MANAGERS, "yes");
}

/** @param {string} text */
const secretIn = (text) => /#token=([\w-]+)/.exec(text)?.[1];

/** @param {string | null} refusal @returns {Promise<Sent.Identity>} */
function askForToken(refusal) {
  return new Promise((resolve) => {
    /** @param {Page.Values} values */
    const attempt = async (values) => {
      sessionStorage.removeItem(STORED);
      keepToken(secretIn(values.token) ?? values.token.replace(/[^\x21-\x7e]/g, ""));
      resolve(await getMe());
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
