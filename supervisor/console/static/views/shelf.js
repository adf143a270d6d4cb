// The rack or a shelf, position by position. Its rows follow from its positions alone, so it has
// one shape in every view and on every screen.

import { h } from "../dom.js";
import { t } from "../language.js";
import { cellSecondsSince } from "../live.js";
import { bottle, icon } from "../marks.js";
import { STATES, countdown, dotted, urgencyName } from "../words.js";
import { openSample } from "./sample.js";

const LONGEST_ROW = 12;
const LONGEST_SHORT_ROW = 8;
const SMALL_SHELF = 32;

/** `wanted` is a position to point out. With `choose`, a free one of its size can be pressed. */
export function shelf(cell, station, { wanted, choose } = {}) {
  const here = cell.bottles.filter((each) => each.station === station.name && !each.moving);
  const { move } = cell.arm;
  const slot = (position) => {
    const sample = here.find((each) => each.position === position);
    if (sample) return occupied(sample, station, position === wanted);
    const awaited =
      (move?.to === station.name && move.to_position === position) ||
      (move?.from === station.name && move.from_position === position);
    const look = { key: position, classes: { awaited, wanted: position === wanted } };
    if (!choose || awaited || station.volumes[position - 1] !== station.volumes[wanted - 1]) {
      return h("div.slot", look, h("small", position));
    }
    const label = t("Use position {position}", { position });
    const offer = { "aria-label": label, onclick: () => choose(position) };
    return h("button.slot.offered", { ...look, ...offer }, h("small", position));
  };
  const group = ({ volume, positions, across }) =>
    h(
      "div.group",
      { style: { "--across": across } },
      h("h3", `${volume} ml`),
      h("div.slots", positions.map(slot)),
    );
  const { bands, columns } = layoutOf(station);
  return h(
    "div.positions",
    { style: { "--columns": columns } },
    bands.map((band) => h("div.band-of-groups", band.map(group))),
  );
}

/** A group for each volume. Small groups share a band, with half a position between them. */
export function layoutOf({ volumes }) {
  const longest = volumes.length > SMALL_SHELF ? LONGEST_ROW : LONGEST_SHORT_ROW;
  const groups = [...new Set(volumes)].map((volume) => {
    const positions = volumes.flatMap((each, index) => (each === volume ? [index + 1] : []));
    const rows = Math.ceil(positions.length / longest);
    return { volume, positions, across: Math.ceil(positions.length / rows) };
  });
  const columns = Math.max(...groups.map(({ across }) => across));
  const bands = [];
  for (const group of groups) {
    const used = bands.at(-1)?.reduce((sum, { across }) => sum + across + 0.5, 0) ?? Infinity;
    if (used + group.across <= columns) bands.at(-1).push(group);
    else bands.push([group]);
  }
  return { bands, columns };
}

function occupied(sample, station, meant) {
  const { id, position, urgency, state, held } = sample;
  const cancelled = state === "cancelled";
  const timer = sample.task && countdown(sample.seconds_left - cellSecondsSince());
  const idle = station.role === "rack" ? position : countdown(0);
  const text = dotted(
    t("Position {position}", sample),
    id,
    cancelled ? STATES.cancelled : urgencyName(urgency),
    held && t("Blocked"),
  );
  return h(
    "button.slot.full",
    {
      key: position,
      classes: { cancelled, held, meant },
      // Dozens of stops would bury the machines. By keyboard, the list of samples leads there.
      tabindex: -1,
      title: text,
      "aria-label": text,
      onclick: () => openSample(id),
    },
    bottle(sample),
    cancelled ? icon("close") : held && icon("pause"),
    h("small", timer || idle),
  );
}
