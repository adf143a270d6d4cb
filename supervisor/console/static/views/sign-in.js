// What is shown until the supervisor has accepted a token.

import { h } from "../dom.js";
import { button, field, submitting } from "../forms.js";
import { t } from "../language.js";
import { session, signIn, signOut } from "../session.js";
import { languageChoice } from "./settings.js";

const gate = (key, ...content) =>
  h(
    "main.gate",
    { key },
    h("div.card", h("img", { src: "console/icon.svg", alt: "" }), h("h1", "a465-cell"), content),
  );

export function signInView() {
  const submit = ({ token, remember }) => signIn(token.trim(), { remember: Boolean(remember) });
  const token = h("input", {
    name: "token",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    title: t("A token has no spaces and no accents"),
    autocomplete: "current-password",
    drawn: (input) => document.activeElement === document.body && input.focus(),
  });
  return gate(
    "sign-in",
    h(
      "form",
      { onsubmit: submitting(submit) },
      field(t("Token"), token),
      h(
        "label.tick",
        h("input", { name: "remember", type: "checkbox" }),
        t("Stay signed in on this device"),
      ),
      session.refusal && h("p.outcome.bad", { role: "alert" }, session.refusal),
      h("button.primary", t("Sign in")),
    ),
    h(
      "p.muted",
      t("Whoever runs the supervisor makes tokens, with {command}.", {
        command: h("code", "a465 token create"),
      }),
    ),
    languageChoice(),
  );
}

export function connectingView(problem) {
  const text = problem
    ? t("No connection: {reason}. Trying again…", { reason: problem.message })
    : t("Connecting…");
  return gate(
    "connecting",
    h("p", { role: "status" }, text),
    problem && button(t("Sign out"), () => signOut()),
  );
}
