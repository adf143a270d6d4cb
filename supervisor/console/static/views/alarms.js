// What is wrong, and what to do about it.

import { act } from "../actions.js";
import { alarmTitle, severityName } from "../alarm-titles.js";
import { h } from "../dom.js";
import { button } from "../forms.js";
import { t } from "../language.js";
import { icon } from "../marks.js";
import { may } from "../session.js";
import { clock } from "../words.js";
import { lastAnswer, recovery } from "./recovery.js";
import { remedies, stationRemedies } from "./remedies.js";
import { openSample } from "./sample.js";
import { openStation } from "./station.js";
import { verification } from "./verification.js";

const ABOUT_A_STATION = ["station_silent", "task_overdue", "task_failed"];

export function alarmsView(cell) {
  const ofSeverity = (severity) => cell.alarms.filter((alarm) => alarm.severity === severity);
  const alarms = [...ofSeverity("fault"), ...ofSeverity("warning")];
  const outages = cell.stations.filter((station) => !station.in_service);
  const calm = !cell.interrupted && alarms.length === 0;
  return h(
    "div.alarms",
    cell.interrupted && recovery(cell, cell.interrupted),
    cell.answered && lastAnswer(cell),
    alarms.map((alarm) =>
      alarm.kind === "cell_unverified" ? verification(cell) : alarmCard(cell, alarm),
    ),
    calm && h("p.card.nothing", icon("check"), t("There is no alarm.")),
    outages.length > 0 && h("section.card", h("h2", t("Out of service")), outages.map(outage)),
  );
}

function alarmCard(cell, alarm) {
  const { id, kind, severity, subject } = alarm;
  const atStation = ABOUT_A_STATION.includes(kind);
  const stuck = atStation && cell.bottles.find((each) => each.station === subject && !each.moving);
  const station = atStation && cell.stations.find(({ name }) => name === subject);
  const show = () => (atStation ? openStation : openSample)(subject);
  const acknowledge = () => act(`/alarms/${id}/acknowledge`);
  return h(
    `article.alarm.card.${severity}`,
    { key: id },
    h(
      "header",
      icon("alarm"),
      h("h2", alarmTitle(alarm)),
      h(`span.tag.${severity}`, severityName(severity)),
      h("time.muted", clock(alarm.raised_at)),
    ),
    h("p", alarm.message),
    h("p.advice", h("b", t("What to do:")), " ", alarm.advice),
    h(
      "div.actions",
      may("operator") && [station && stationRemedies(station), stuck && remedies(stuck)],
      way(alarm) ?? (subject && button(t("Show {subject}", { subject }), show)),
      alarm.acknowledged
        ? h("span.muted", t("Acknowledged. It stays until its cause has gone."))
        : may("operator") && button(t("Acknowledge"), acknowledge),
    ),
  );
}

/** These alarms are answered in another view. */
function way({ kind }) {
  if (kind === "lane_full") return h("a.plain", { href: "#lanes" }, t("Show the lanes"));
  if (kind === "waiting_to_load") return h("a.plain", { href: "#loading" }, t("Load bottles"));
  return null;
}

function outage({ name, reason }) {
  return h(
    "p",
    { key: name },
    button(name, () => openStation(name), "link"),
    reason && ` · ${reason}`,
  );
}
