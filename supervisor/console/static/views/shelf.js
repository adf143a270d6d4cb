// The rack or a cooler, position by position.

import { h } from "../dom.js";
import { cellSecondsSince } from "../live.js";
import { bottle, icon } from "../marks.js";
import { countdown } from "../words.js";
import { openSample } from "./sample.js";

/** `wanted` is a position to point out. With `choose`, a free one of its size can be pressed. */
export function shelf(cell, station, { wanted, choose } = {}) {
  const here = cell.bottles.filter((each) => each.station === station.name && !each.moving);
  const { move } = cell.arm;
  const slot = (position) => {
    const sample = here.find((each) => each.position === position);
    if (sample) return occupied(sample, station);
    const awaited =
      (move?.to === station.name && move.to_position === position) ||
      (move?.from === station.name && move.from_position === position);
    const look = { key: position, classes: { awaited, wanted: position === wanted } };
    if (!choose || awaited || station.volumes[position - 1] !== station.volumes[wanted - 1]) {
      return h("div.slot", look, h("small", position));
    }
    const offer = { "aria-label": `Use position ${position}`, onclick: () => choose(position) };
    return h("button.slot.offered", { ...look, ...offer }, h("small", position));
  };
  const group = ([volume, positions]) =>
    h("div.group", h("h3", `${volume} ml`), h("div.slots", positions.map(slot)));
  return h("div.shelf", [...byVolume(station)].map(group));
}

/** The positions that take each volume. */
export function byVolume(station) {
  const groups = new Map(station.volumes.map((volume) => [volume, []]));
  station.volumes.forEach((volume, index) => groups.get(volume).push(index + 1));
  return groups;
}

function occupied(sample, station) {
  const { id, position, urgency, state, held } = sample;
  const cancelled = state === "cancelled";
  const cooling = sample.task && countdown(sample.seconds_left - cellSecondsSince());
  const idle = held ? "Held" : station.kind === "cooler" ? "Waits" : position;
  const text = `Position ${position}: ${id}, ${cancelled ? "cancelled" : `urgency ${urgency}`}`;
  return h(
    "button.slot.full",
    {
      key: position,
      classes: { cancelled, held },
      // Dozens of stops would bury the machines. By keyboard, the list of samples leads there.
      tabindex: -1,
      title: text,
      "aria-label": text,
      onclick: () => openSample(id),
    },
    bottle(sample),
    cancelled && icon("close"),
    h("small", cooling || idle),
  );
}
