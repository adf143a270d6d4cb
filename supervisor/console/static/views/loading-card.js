// The card of the bottle in hand, with the field that scans go to.

import { h } from "../dom.js";
import { button, choice, field } from "../forms.js";
import { t } from "../language.js";
import { bottle, icon, idText, stateTag } from "../marks.js";
import { labelsOf } from "../sample-types.js";
import { redraw } from "../screen.js";
import { activity, dotted, paragraph, urgencyName } from "../words.js";
import { corrections, unload } from "./corrections.js";
import { confirm, forget, loading, register, scanBottle, takeInHand } from "./loading-steps.js";
import { openSample, whereabouts } from "./sample.js";
import { typePicker } from "./type-picker.js";

const LONG_ID = 24;

export function loadingCard(cell) {
  const { card, skipped, problem } = loading;
  const step = card?.step ?? "idle";
  const body = { idle, place, loaded, unknown, several, refused }[step];
  return h(
    `section.card.hand.is-${step}`,
    { "aria-label": t("The bottle in hand") },
    sequence(step),
    h("div.shown", { "aria-live": "polite" }, body(card, cell)),
    step === "unknown" && typePicker(card.search, (type) => register(card, type)),
    scanField(card),
    h("div.problem", { role: "alert" }, problem && h("p.outcome.bad", problem)),
    card?.miss && h("p.outcome.caution", missText(card.miss.text, card.miss.causes)),
    skipped.map(unconfirmed),
  );
}

function sequence(step) {
  const now = { place: 1, loaded: 2 }[step] ?? 0;
  const steps = [t("Scan"), t("Put in, confirm"), t("Recorded")];
  return h(
    "ol.sequence",
    steps.map((text, index) => h("li", { "aria-current": index === now && "step" }, text)),
  );
}

function scanField(card) {
  const placing = card?.step === "place";
  const onkeydown = ({ key, repeat }) => key === "Enter" && !repeat && confirm(card);
  const undo = async () => (await unload(card.sample)) && forget(card);
  const input = h("input", {
    "data-scan": true,
    "data-first": true,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    onkeydown,
  });
  const label = placing
    ? t("Once it is in, press Enter or scan it again")
    : t("Scan a bottle, or type its id and press Enter");
  return [
    field(label, input),
    h(
      "div.actions",
      placing && button(t("It is in position {position}", card), () => confirm(card), "primary"),
      card?.step === "loaded"
        ? button(t("Undo"), undo)
        : card && button(t("Put it aside"), () => forget(card)),
    ),
  ];
}

const idle = () => h("p.request.muted", icon("scan"), t("Scan any bottle of the tray."));

const which = (sample, note) =>
  h(
    "div.which",
    h("b", { classes: { long: sample.id.length > LONG_ID } }, sample.id),
    h("span", dotted(sample.type, sample.name, labelsOf(sample))),
    h("span.muted", note ?? dotted(`${sample.volume} ml`, urgencyName(sample.urgency))),
  );

const place = ({ sample, position }) =>
  h(
    "div.request",
    bottle(sample),
    which(sample),
    icon("arrow"),
    h("div.where", h("small", t("Put it in")), h("b", position)),
  );

const loaded = ({ sample, position }) =>
  h(
    "div.request",
    bottle(sample),
    which(sample, t("Recorded. Scan the next bottle.")),
    icon("check"),
    h("div.where", h("small", t("It is in")), h("b", position)),
  );

function refused({ sample }, cell) {
  const { id, state, ended_at: ended } = sample;
  const where = whereabouts(cell, sample);
  const text =
    state === "registered"
      ? t("It cannot be loaded yet. Keep it on the tray.")
      : ended
        ? t("This sample has ended.")
        : t("It is already loaded: {where}.", { where });
  return [
    h("div.request", bottle(sample), which(sample, activity(sample)), stateTag(sample)),
    h(
      "div.actions",
      h("b", text),
      button(t("Show {subject}", { subject: id }), () => openSample(id)),
      corrections(sample, takeInHand),
    ),
  ];
}

const missText = (text, causes) => paragraph(t("The scan gave {text}.", { text }), ...causes);

function several({ text, meant }) {
  const item = ({ sample }) =>
    h(
      "li",
      { key: sample.id },
      button(idText(sample.id), () => takeInHand(sample.id), "link"),
      h("span.muted", sample.name),
      stateTag(sample),
    );
  return [
    h("h2", t("Which bottle is it?")),
    h("p.outcome.caution", missText(text, meant[0].causes)),
    h("ul.queue", meant.map(item)),
  ];
}

function unknown(card) {
  const { id, readings } = card;
  const spell = (chosen) => {
    card.id = chosen;
    redraw();
  };
  const spellings = readings.map(({ text }) => [text, text]);
  return [
    h("h2", t("{text} is not registered.", { text: id })),
    h("p.muted", t("Check the id. If the bottle is new, choose its type to register it.")),
    readings.length > 1 && [
      h("p.outcome.caution", missText(readings[1].text, readings[0].causes)),
      choice(t("The id on the label"), spellings, id, spell),
    ],
  ];
}

function unconfirmed(card) {
  const values = { id: card.sample.id, position: card.position };
  return h(
    "div.outcome.caution.actions",
    { key: card.sample.id },
    h("span", t("{id} was not confirmed. Is it in position {position}?", values)),
    button(t("Yes, record it"), () => confirm(card)),
    button(t("No"), () => forget(card)),
  );
}
