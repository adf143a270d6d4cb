// Which bottle to put in the rack next, and where.

import { change } from "../actions.js";
import { get, samplePath, sampleQuery } from "../api.js";
import { h } from "../dom.js";
import { button, field, submitting } from "../forms.js";
import { watch, watchCell } from "../live.js";
import { bottle, icon, urgencyTag } from "../marks.js";
import { focusNext, redraw } from "../screen.js";
import { may } from "../session.js";
import { STATES, count } from "../words.js";
import { registration } from "./registration.js";
import { removal } from "./sample.js";
import { byVolume, shelf } from "./shelf.js";

/**
 * The bottle that is asked for, and its position. The supervisor's advice shifts as the arm frees
 * positions, but the card must not change while somebody is putting its bottle there.
 */
let card = null;
/** Loaded from here. A reading of the cell from just before must not ask for them again. */
let justLoaded = [];
let outcome = null;
/** A scanner is quicker than the answers, so each scan waits for the one before it. */
let scans = Promise.resolve();

export function forgetCard() {
  card = outcome = null;
}

export function loadingView(cell) {
  const rack = cell.stations.find(({ kind }) => kind === "rack");
  justLoaded = justLoaded.filter(({ at }) => watchCell().readAt <= at);
  const wanted = cell.to_load.filter(
    (each) => !justLoaded.some(({ sample }) => sample === each.sample),
  );
  if (card && !stillHolds(cell, rack)) {
    outcome = {
      bad: true,
      text: `${card.sample} is no longer asked for at position ${card.position}.`,
    };
    card = null;
  }
  card ??= wanted[0] ? withFreePosition(cell, rack, wanted[0]) : null;
  const cancelled = cell.bottles.filter(({ state }) => state === "cancelled");
  const choose = may("lims") && ((position) => putOnCard({ ...card, position }));
  return h(
    "div.columns",
    h(
      "div.column",
      h(
        "section.card.next",
        h("h2", "Load next"),
        card ? request() : nothing(cell),
        may("lims") && scanner(cell, rack, wanted[0]),
      ),
      h(
        "section.card.rack",
        h("h2", rack.name),
        shelf(cell, rack, { wanted: card?.position, choose }),
      ),
      cancelled.length > 0 &&
        h(
          "section.card",
          h("h2", "Cancelled: take out of the rack"),
          h("ul.queue", cancelled.map(toTakeOut)),
        ),
    ),
    h(
      "div.column",
      queue(
        cell,
        rack,
        wanted.filter(({ sample }) => sample !== card?.sample),
      ),
      may("lims") && registration(),
    ),
  );
}

function freePositions(cell, rack) {
  const inRack = cell.bottles.filter(({ station }) => station === rack.name);
  const taken = new Set([...inRack, ...justLoaded].map(({ position }) => position));
  return [...byVolume(rack)].flatMap(([volume, positions]) =>
    positions.filter((position) => !taken.has(position)).map((position) => ({ volume, position })),
  );
}

/** At the position advised if that is free, or else at another of its size. Null if none is. */
function withFreePosition(cell, rack, wanted) {
  const free = freePositions(cell, rack).filter(({ volume }) => volume === wanted.volume);
  const found = free.find(({ position }) => position === wanted.position) ?? free[0];
  return found ? { ...wanted, position: found.position } : null;
}

function stillHolds(cell, rack) {
  const state = watch(sampleQuery(card.sample)).value?.items[0]?.state ?? "registered";
  const free = freePositions(cell, rack).some(({ position }) => position === card.position);
  return card.recording || (state === "registered" && free);
}

function request() {
  return h(
    "div.request",
    bottle(card),
    h(
      "div.which",
      h("b", { classes: { long: card.sample.length > 30 } }, card.sample),
      h("span.muted", `${card.volume} ml · urgency ${card.urgency} · ${card.name || card.type}`),
    ),
    icon("arrow"),
    h("div.where", h("small", "Position"), h("b", card.position)),
  );
}

const mustWait = (samples) => `${count(samples, "sample")} must wait for a position or a station.`;

function nothing({ waiting }) {
  const text = waiting
    ? `Nothing can be loaded now. ${mustWait(waiting)}`
    : "No registered sample is waiting to be loaded.";
  return h("p.nothing", text);
}

function scanner(cell, rack, first) {
  const onsubmit = submitting(({ id }, form) => {
    form.reset();
    if (id.trim()) attempt(() => scan(cell, rack, id.trim()));
  });
  const shown = card;
  const confirm = ({ detail: presses }) => {
    // By the second press of a double one, the card may show the next bottle.
    if (presses <= 1) attempt(() => record(shown));
    focusNext("#scan");
  };
  const overtaken = card && first?.urgency < card.urgency;
  const input = {
    id: "scan",
    name: "id",
    maxlength: 128,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  };
  return [
    h(
      "form.toolbar",
      { onsubmit },
      field("Put the bottle in, then scan or type its id and press Enter", h("input", input)),
      shown && button(`It is in position ${shown.position}`, confirm, "primary"),
    ),
    h(
      "p.outcome",
      {
        "aria-live": "polite",
        classes: { bad: outcome?.bad, good: outcome?.good, hint: !outcome },
      },
      outcome?.text ?? "With another bottle in hand, scan it to see where it goes.",
    ),
    overtaken &&
      h(
        "p.outcome.caution",
        `${first.sample} is more urgent: `,
        button("load it first", () => offer(cell, rack, first), "link"),
      ),
  ];
}

function attempt(step) {
  scans = scans
    .then(step)
    .catch((problem) => (outcome = { bad: true, text: problem.message }))
    .finally(redraw);
}

/** Only the bottle on the card is recorded. Any other comes on the card, to show its position. */
async function scan(cell, rack, id) {
  if (id === card?.sample) return record(card);
  const [sample] = (await get(sampleQuery(id))).items;
  if (!sample) throw new Error(`${id} is not registered. Check the id, or register it by hand.`);
  if (sample.state !== "registered") {
    throw new Error(
      `${id} is not waiting to be loaded: it is ${STATES[sample.state].toLowerCase()}.`,
    );
  }
  const found =
    !sample.held &&
    withFreePosition(cell, rack, { ...sample, sample: id, position: sample.load_at });
  if (!found) throw new Error(`${id} must wait: ${sample.waiting_for}.`);
  putOnCard(found);
}

function putOnCard(wanted) {
  card = wanted;
  outcome = {
    text: `Not recorded yet. Put ${card.sample} in position ${card.position}, then scan it.`,
  };
  focusNext("#scan");
}

function offer(cell, rack, wanted) {
  putOnCard(withFreePosition(cell, rack, wanted) ?? card);
}

async function record(loading) {
  const { sample, position } = loading;
  loading.recording = true;
  try {
    await change(samplePath(sample, "load"), { position });
  } finally {
    loading.recording = false;
  }
  justLoaded.push({ sample, position, at: Date.now() });
  if (card === loading) card = null;
  outcome = { good: true, text: `${sample} is loaded at position ${position}.` };
}

function queue(cell, rack, wanted) {
  const item = (each) =>
    h(
      "li",
      { key: each.sample },
      urgencyTag(each.urgency),
      may("lims")
        ? button(each.sample, () => offer(cell, rack, each), "link")
        : h("b", each.sample),
      h("span.muted", `${each.volume} ml`),
    );
  const others = cell.waiting - cell.to_load.length;
  return h(
    "section.card.later",
    h("h2", wanted.length ? `After that, ${wanted.length} more` : "After that"),
    wanted.length > 0 && h("ul.queue", wanted.map(item)),
    (others > 0 || wanted.length === 0) &&
      h("p.muted", others > 0 ? mustWait(others) : "Nothing more is waiting."),
  );
}

function toTakeOut(sample) {
  const { id, position } = sample;
  return h(
    "li",
    { key: id },
    h("b", id),
    h("span.muted", `position ${position}`),
    may("operator") && removal(sample),
  );
}
