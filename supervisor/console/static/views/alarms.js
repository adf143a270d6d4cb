// What is wrong, and what to do about it.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button } from "../forms.js";
import { icon } from "../marks.js";
import { may } from "../session.js";
import { clock } from "../words.js";
import { recovery } from "./recovery.js";
import { openSample, remedies } from "./sample.js";
import { openStation } from "./station.js";

const TITLES = {
  arm_fault: "The arm has a fault",
  store_fault: "The database cannot be written",
  no_plan: "No plan can be found",
  station_silent: "A station does not answer",
  task_overdue: "A task is overdue",
  task_failed: "A task has failed",
  open_too_long: "A bottle has been open too long",
  sample_failed: "A sample has failed",
  no_density: "A measurement gave no density",
  solver_fault: "The plan is not being improved",
};
const ABOUT_A_STATION = ["station_silent", "task_overdue", "task_failed"];

export function alarmsView(cell) {
  const ofSeverity = (severity) => cell.alarms.filter((alarm) => alarm.severity === severity);
  const alarms = [...ofSeverity("fault"), ...ofSeverity("warning")];
  const outages = cell.stations.filter((station) => !station.in_service);
  const calm = !cell.interrupted && alarms.length === 0;
  return h(
    "div.alarms",
    cell.interrupted && recovery(cell),
    alarms.map((alarm) => alarmCard(cell, alarm)),
    calm && h("p.card.nothing", icon("check"), "No alarm stands."),
    outages.length > 0 && h("section.card", h("h2", "Out of service"), outages.map(outage)),
  );
}

function alarmCard(cell, alarm) {
  const { id, kind, severity, subject } = alarm;
  const atStation = ABOUT_A_STATION.includes(kind);
  const stuck = atStation && cell.bottles.find((each) => each.station === subject && !each.moving);
  const acknowledge = () => act(`/alarms/${id}/acknowledge`);
  return h(
    `article.alarm.card.${severity}`,
    { key: id },
    h(
      "header",
      icon("alarm"),
      h("h2", TITLES[kind] ?? kind),
      h(`span.tag.${severity}`, severity === "fault" ? "Fault" : "Warning"),
      h("time.muted", clock(alarm.raised_at)),
    ),
    h("p", alarm.message),
    h("p.advice", h("b", "What to do: "), alarm.advice),
    h(
      "div.actions",
      may("operator") && stuck && remedies(stuck),
      subject && button(`Show ${subject}`, () => (atStation ? openStation : openSample)(subject)),
      alarm.acknowledged
        ? h("span.muted", "Acknowledged. It stays until its cause has gone.")
        : may("operator") && button("Acknowledge", acknowledge),
    ),
  );
}

function outage({ name, reason }) {
  return h(
    "p",
    { key: name },
    button(name, () => openStation(name), "link"),
    reason && `: ${reason}`,
  );
}
