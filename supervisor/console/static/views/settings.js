// What is chosen on this device alone: the language, the sound and notifications.

import { h } from "../dom.js";
import { button, choice, facts } from "../forms.js";
import { LANGUAGES, chooseLanguage, language, t } from "../language.js";
import { openPanel } from "../layers.js";
import { redraw } from "../screen.js";
import { session, signOut } from "../session.js";
import { isSoundOn, play, setSound } from "../sound.js";

/** Each language is named in itself, for whoever cannot read the present one. */
export function languageChoice() {
  const option = (tag) => {
    const name = new Intl.DisplayNames(tag, { type: "language" }).of(tag);
    return [tag, h("span.language-name", { lang: tag }, name)];
  };
  return choice(t("Language"), LANGUAGES.map(option), language, chooseLanguage);
}

export function openSettings() {
  openPanel(() => ({
    title: t("Settings"),
    body: [
      h("h3", t("Language")),
      languageChoice(),
      h("h3", t("Sound")),
      sound(),
      h("h3", t("Notifications")),
      notifications(),
      h("h3", t("Signed in")),
      facts([
        [t("Name"), session.me.name],
        [t("Role"), session.me.role],
      ]),
      h(
        "div.actions",
        button(t("Sign out"), () => signOut()),
      ),
    ],
  }));
}

function sound() {
  const options = [
    [true, t("On")],
    [false, t("Off")],
  ];
  const choose = (on) => {
    setSound(on);
    redraw();
  };
  return h(
    "div.actions",
    choice(t("Sound"), options, isSoundOn(), choose),
    isSoundOn() && button(t("Try the alarm"), () => play("fault")),
  );
}

function notifications() {
  const permission = isSecureContext ? globalThis.Notification?.permission : undefined;
  if (permission === "default") {
    const allow = () => Notification.requestPermission().then(redraw);
    return h("div.actions", button(t("Notify me of alarms"), allow));
  }
  const text = {
    granted: t("The browser shows each new alarm, as long as this page is open."),
    denied: t("The browser blocks them. Allow them in its settings for this site."),
    undefined: t("The browser offers them only over HTTPS, or on the supervisor’s own computer."),
  }[permission];
  return h("p.muted", text);
}
