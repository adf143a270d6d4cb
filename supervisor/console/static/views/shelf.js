// The rack or a cooler, position by position.

import { h } from "../dom.js";
import { cellSecondsSince } from "../live.js";
import { bottle } from "../marks.js";
import { countdown } from "../words.js";
import { openSample } from "./sample.js";

/** `wanted` is a position to point out. */
export function shelf(cell, station, wanted = null) {
  const here = cell.bottles.filter((each) => each.station === station.name && !each.moving);
  const { move } = cell.arm;
  const slot = (position) => {
    const sample = here.find((each) => each.position === position);
    if (sample) return occupied(sample, station);
    const awaited =
      (move?.to === station.name && move.to_position === position) ||
      (move?.from === station.name && move.from_position === position);
    return h("div.slot", { key: position, classes: { awaited, wanted: position === wanted } }, h("small", position));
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
  const exception = (cancelled && "Out") || (held && "Held");
  const text = `Position ${position}: ${id}, urgency ${urgency}${cancelled ? ", to be taken out" : ""}`;
  return h(
    "button.slot.full",
    {
      key: position,
      classes: { cancelled, exception },
      // Dozens of stops would bury the machines. By keyboard, the list of samples leads there.
      tabindex: -1,
      title: text,
      "aria-label": text,
      onclick: () => openSample(id),
    },
    bottle(sample),
    h("small", cooling || exception || (station.kind === "cooler" ? "Waits" : position)),
  );
}
