// The bar with the cell's name, the views and the settings.

import { h } from "../dom.js";
import { language, t } from "../language.js";
import { icon } from "../marks.js";
import { session } from "../session.js";
import { isSoundOn } from "../sound.js";
import { VIEWS } from "./index.js";
import { openSettings } from "./settings.js";

/** Whether the tabs fit beside the cell's name depends on that name, the language and the font. */
function stackIfCrowded(bar) {
  const setting = `${innerWidth} ${isSoundOn()}`;
  if (bar.dataset.measured === setting) return;
  bar.dataset.measured = setting;
  bar.removeAttribute("data-stacked");
  bar.toggleAttribute("data-stacked", bar.scrollWidth > bar.clientWidth);
}

export function topBar(cell, current) {
  const link = ({ address, name, shortcut, badge }) => {
    const count = badge?.(cell);
    return h(
      "a",
      {
        href: address,
        "aria-current": address === (current.under ?? current.address) && "page",
        "aria-keyshortcuts": shortcut && `Alt+${shortcut}`,
      },
      name,
      count > 0 && h(`span.badge.for-${address.slice(1)}`, count),
    );
  };
  const { speed } = cell;
  return h(
    "header.top",
    { drawn: stackIfCrowded },
    h("div.brand", h("img", { src: "console/icon.svg", alt: "" }), h("h1", cell.name)),
    h("nav", VIEWS.filter(({ under }) => !under).map(link)),
    cell.simulated &&
      h(
        "span.simulated",
        { title: t("No real station takes part") },
        speed === 1 ? t("Simulated") : t("Simulated {speed}×", { speed }),
      ),
    h(
      "button.quiet.me",
      { onclick: openSettings, title: t("Settings") },
      !isSoundOn() && icon("mute"),
      h("span.name", session.me.name),
      h("span.language", language),
      icon("settings"),
      h("span.unseen", t("Settings")),
    ),
  );
}
