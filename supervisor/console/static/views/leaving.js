// Leaving the cell alone for a while: winding it down, and locking it.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button, field, submitting } from "../forms.js";
import { t } from "../language.js";
import { ask, closePanel, openPanel } from "../layers.js";
import { session } from "../session.js";
import { clock, paragraph } from "../words.js";

export const LEAVING = t("Wind down or lock");

export const lockedBy = ({ holder, since }) =>
  t("{holder} has locked the cell since {time}.", { holder, time: clock(since) });

export function openLeaving() {
  openPanel((cell) => ({ title: LEAVING, body: [windDown(cell), lock(cell)] }));
}

const andClose = async (path, options) => (await act(path, options)) && closePanel();

function windDown({ allows, winding_down: winding }) {
  const otherwise = winding
    ? t("It is winding down. Press Start to work on instead.")
    : t("The cell is not running.");
  return [
    h("h3", t("Wind down")),
    h(
      "p",
      paragraph(
        t("For lunch or an upgrade: the open bottles are finished and closed, then it pauses."),
        t("Another bottle is opened only if it stands in their way."),
      ),
    ),
    allows.includes("wind-down")
      ? h(
          "div.actions",
          button(t("Wind down"), () => andClose("/cell/wind-down")),
        )
      : h("p.muted", otherwise),
  ];
}

function lock({ allows, lock: held }) {
  const submit = ({ holder }) => andClose("/cell/lock", { body: holder.trim() ? { holder } : {} });
  return h(
    "form",
    { onsubmit: submitting(submit) },
    h("h3", t("Lock")),
    h("p", t("The cell pauses, and nobody can start it until you unlock it.")),
    h("p.advice", t("It is no safety device. Use the hard-wired emergency stop as well.")),
    allows.includes("lock") && [
      field(t("Your name"), h("input", { name: "holder", maxlength: 128, value: session.me.name })),
      h("button.plain", t("Lock the cell")),
    ],
    allows.includes("unlock") && [
      h("p", h("b", lockedBy(held))),
      button(t("Unlock"), () => unlock(held)),
    ],
  );
}

async function unlock(held) {
  const text = paragraph(lockedBy(held), t("Unlock it only if nobody has a hand inside."));
  if (await ask(t("Unlock the cell?"), text, t("Unlock"))) await andClose("/cell/unlock");
}
