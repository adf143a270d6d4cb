// Loading a tray: the bottle in hand, the rack, and what is still to be loaded.

import { change } from "../actions.js";
import { h } from "../dom.js";
import { button, upload } from "../forms.js";
import { t } from "../language.js";
import { idText, urgencyTag } from "../marks.js";
import { labelsOf } from "../sample-types.js";
import { may } from "../session.js";
import { dotted } from "../words.js";
import { firstSteps } from "./first-steps.js";
import { loadingCard } from "./loading-card.js";
import { checkCard, loading, takeInHand } from "./loading-steps.js";
import { removal } from "./remedies.js";
import { shelf } from "./shelf.js";
import { Upload } from "./upload.js";

const worklist = new Upload();

export function loadingView(cell) {
  const rack = cell.stations.find(({ role }) => role === "rack");
  checkCard();
  const { card } = loading;
  const pointed = card?.step === "place" && {
    wanted: card.position,
    choose: (position) => takeInHand(card.sample.id, position),
  };
  const cancelled = cell.bottles.filter(({ state }) => state === "cancelled");
  return [
    firstSteps(cell),
    h(
      "div.columns",
      h("div.column", may("lims") && loadingCard(cell), waiting(cell)),
      h(
        "div.column",
        h("section.card.rack", h("h2", rack.name), shelf(cell, rack, pointed || {})),
        may("lims") && registration(),
        cancelled.length > 0 &&
          h(
            "section.card",
            h("h2", t("Cancelled: take out of the rack")),
            h("ul.queue", cancelled.map(toTakeOut)),
          ),
      ),
    ),
  ];
}

function registration() {
  const send = (file) =>
    worklist.run(async () => {
      const answer = await change("/flows", file);
      const values = { file: file.name, count: answer.registered };
      const text = answer.registered
        ? t("{file}: {count} sample registered.|{file}: {count} samples registered.", values)
        : t("{file}: nothing is new. To run an ended sample again, open it under Samples.", values);
      return { text, changed: answer.registered > 0, answer };
    });
  return h(
    "section.card",
    h("h2", t("Register samples")),
    h(
      "div.actions",
      h("a.plain", { href: "#round", "aria-keyshortcuts": "Alt+N" }, t("Tick a round")),
      upload(t("Upload a worklist…"), send),
    ),
    h("p.muted", t("A worklist is CSV, TSV or xlsx, with the columns id and type.")),
    worklist.outcome(),
  );
}

function waiting(cell) {
  const item = (each) =>
    h(
      "li",
      { key: each.sample },
      urgencyTag(each.urgency),
      h(
        "div.named",
        may("lims")
          ? button(idText(each.sample), () => takeInHand(each.sample), "link")
          : h("b", idText(each.sample)),
        h("small.muted", dotted(each.name, labelsOf(each))),
      ),
      h("span.muted", `${each.volume} ml`),
    );
  const count = cell.waiting - cell.to_load.length;
  return h(
    "section.card.later",
    h("h2", t("To be loaded, in this order if you can")),
    cell.to_load.length > 0 && h("ul.queue", { tabindex: 0 }, cell.to_load.map(item)),
    count > 0 &&
      h(
        "p.muted",
        t(
          "{count} sample must wait for a position or a station.|{count} samples must wait for a position or a station.",
          { count },
        ),
      ),
    cell.waiting === 0 && h("p.muted", t("No sample is waiting to be loaded.")),
  );
}

function toTakeOut(sample) {
  return h(
    "li",
    { key: sample.id },
    h("div.named", h("b", idText(sample.id)), h("small.muted", t("Position {position}", sample))),
    may("operator") && removal(sample),
  );
}
