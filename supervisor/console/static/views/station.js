// One station in the side panel, where it is taken out of service and put back.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button, facts, field, submitting } from "../forms.js";
import { t } from "../language.js";
import { openPanel } from "../layers.js";
import { may } from "../session.js";
import { taskName } from "../words.js";
import { stationRemedies } from "./remedies.js";
import { openSample } from "./sample.js";

export function stationTag({ state }) {
  if (state === "ready") return null;
  return h(`span.flag.${state}`, state === "faulty" ? t("Fault") : t("Out of service"));
}

export function openStation(name) {
  openPanel((cell) => {
    const station = cell.stations.find((each) => each.name === name);
    return {
      title: name,
      body: station ? details(cell, station) : t("The cell no longer has it."),
    };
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
      [t("State"), stationTag(station) ?? t("In service")],
      [t("Reason"), station.reason ?? station.unverified],
      [t("Tasks"), station.tasks.map(taskName).join(", ")],
      [t("Takes"), station.matrices.join(", ")],
      [t("Holds"), list(inside.map((each) => each.id)) || t("No bottle")],
      [t("Caps of"), list(station.caps.filter(Boolean))],
    ]),
    may("operator") && [h("div.actions", stationRemedies(station)), service(station)],
  ];
}

function service({ name, in_service: inService, allows }) {
  if (!allows.includes(inService ? "disable" : "enable")) return null;
  const submit = (body) =>
    inService
      ? act(`/stations/${name}/disable`, { body, done: t("{name} is out of service.", { name }) })
      : act(`/stations/${name}/enable`, { done: t("{name} is back in service.", { name }) });
  return h(
    "form",
    { onsubmit: submitting(submit) },
    h("h3", t("Service")),
    inService && [
      h(
        "p.muted",
        t("A station that is out of service gets no new bottle. One that is in it is finished."),
      ),
      field(t("Reason (optional)"), h("input", { name: "reason", maxlength: 256 })),
    ],
    h("button.plain", inService ? t("Take out of service") : t("Put back in service")),
  );
}
