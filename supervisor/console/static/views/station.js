// One station in the side panel, where it is taken out of service and put back.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button, facts, field, submitting } from "../forms.js";
import { openPanel } from "../layers.js";
import { may } from "../session.js";
import { openSample } from "./sample.js";

export function stationTag({ state }) {
  if (state === "ready") return null;
  return h(`span.flag.${state}`, state === "faulty" ? "Fault" : "Out of service");
}

export function openStation(name) {
  openPanel((cell) => {
    const station = cell.stations.find((each) => each.name === name);
    return { title: name, body: station ? details(cell, station) : "The cell no longer has it." };
  });
}

function details(cell, station) {
  const link = (id) =>
    h(
      "div",
      { key: id },
      button(id, () => openSample(id), "link"),
    );
  const list = (ids) => ids.length > 0 && ids.map(link);
  const inside = cell.bottles.filter((each) => each.station === station.name && !each.moving);
  return [
    facts([
      ["State", stationTag(station) ?? "In service"],
      ["Reason", station.reason],
      ["Takes", station.matrices.join(", ")],
      ["Holds", list(inside.map((each) => each.id)) || "No bottle"],
      ["Caps of", list(station.caps.filter(Boolean))],
    ]),
    may("operator") && service(station),
  ];
}

function service({ name, in_service: inService }) {
  const submit = (body) =>
    inService
      ? act(`/stations/${name}/disable`, { body, done: `${name} is out of service.` })
      : act(`/stations/${name}/enable`, { done: `${name} is back in service.` });
  return h(
    "form",
    { onsubmit: submitting(submit) },
    h("h3", "Service"),
    inService && [
      h(
        "p.muted",
        "Out of service, it gets no further bottle. One that is in it is still treated.",
      ),
      field("Reason, if you like", h("input", { name: "reason", maxlength: 256 })),
    ],
    h("button.plain", inService ? "Take out of service" : "Put back in service"),
  );
}
