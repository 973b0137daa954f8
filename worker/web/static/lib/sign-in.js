// Signing in by a link or a token, and signing out.

import { STORED, keepToken, request, token } from "./api.js";
import { button, field, form, h, input } from "./dom.js";

const IS_MANAGERS = "evenhand-manager";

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
