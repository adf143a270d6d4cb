// The manager's report, for a range of the lab's days.

import { save } from "../actions.js";
import { alarmTitle } from "../alarm-titles.js";
import { bars, columns, legend } from "../charts.js";
import { h } from "../dom.js";
import { button, choice, facts, field } from "../forms.js";
import { locale, t } from "../language.js";
import { watch } from "../live.js";
import { icon } from "../marks.js";
import { redraw } from "../screen.js";
import { dotted, duration, number, paragraph, percent, urgencyName } from "../words.js";

const DAY_MS = 86_400_000;
const REST_MS = 15_000;
const MOST_DAYS = 92;
const MOST_CAUSES = 8;
const PERIODS = [
  [1, t("Today")],
  [7, t("7 days")],
  [30, t("30 days")],
  [365, t("A year")],
];

/** So many days up to today, unless `typed` gives the first and the last. */
let recent = 7;
let typed = null;
/** It stays up until the next has come, so that the page does not flash. */
let report = null;

export function reportView() {
  const { first, last } = typed ?? lastDays(recent);
  const query = new URLSearchParams({ since: first, before: daysLater(last, 1) });
  const { value, problem } = first <= last ? watch(`/report?${query}`, REST_MS) : {};
  report = value ?? report;
  const refusal = first > last ? t("The last day comes before the first.") : problem?.message;
  return h(
    "div.report",
    toolbar(first, last, query),
    refusal ? h("p.outcome.bad", refusal) : report && sections(),
  );
}

const daysLater = (day, days) =>
  new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);

function lastDays(days) {
  // Sweden writes a day as ISO 8601 does.
  const last = new Date().toLocaleDateString("sv-SE", { timeZone: report?.zone });
  return { first: daysLater(last, 1 - days), last };
}

function toolbar(first, last, query) {
  const choose = (days) => {
    [recent, typed] = [days, null];
    document.querySelector(".report form").reset();
    redraw();
  };
  const onchange = ({ currentTarget: form }) => {
    if (form.checkValidity()) typed = Object.fromEntries(new FormData(form));
    redraw();
  };
  const day = (name, value) =>
    h("input", { type: "date", name, value, required: true, min: "2000-01-01", max: "2999-12-31" });
  return h(
    "form.toolbar",
    { onchange, onsubmit: (event) => event.preventDefault() },
    choice(t("Period"), PERIODS, typed ? null : recent, choose),
    field(t("First day"), day("first", first)),
    field(t("Last day"), day("last", last)),
    button([icon("download"), t("Results for Excel")], () => save(`/results.xlsx?${query}`)),
  );
}

function sections() {
  if (report.days.length === 0) {
    const nothing = h("p.card.nothing", t("No sample ended on these days."));
    return [nothing, report.faults.count > 0 && faults()];
  }
  return [
    headline(),
    ...overTime(),
    turnaround(t("Turnaround by urgency"), report.by_urgency, (each) => urgencyName(each.urgency)),
    turnaround(
      t("Turnaround by production unit"),
      report.by_production_unit,
      (each) => each.production_unit || t("No unit"),
    ),
    use(),
    h("div.cards", faults(), openWaits()),
  ];
}

const card = (title, ...content) => h("section.card", h("h2", title), content);
const time = (seconds) => (seconds === null ? "–" : duration(seconds));
const tally = (counts) => t("Done: {done}. Failed: {failed}. Late: {late}.", counts);
const nameOf = (station) => (station === "arm" ? t("The arm") : station);

function headline() {
  const figures = [
    [t("Samples done"), number(report.done)],
    [t("Failed"), number(report.failed)],
    [t("Ended late"), number(report.late)],
    [t("Mean turnaround"), time(report.turnaround_mean)],
    [t("Bottleneck"), nameOf(report.bottleneck)],
    [t("Lost to faults"), duration(report.faults.seconds)],
  ];
  return h(
    "section.card.whole",
    facts(figures, "figures"),
    h(
      "small.muted",
      paragraph(
        t("Turnaround runs from registration to the lane. Days are those of {zone}.", report),
        report.simulated && t("Simulated samples are counted, in seconds of the real clock."),
      ),
    ),
  );
}

/** Every day of the range, the empty ones too, or every month if the days are too many. */
function periods() {
  const [first, end] = [report.since, report.before].map((bound) => bound.slice(0, 10));
  const byMonth = daysLater(first, MOST_DAYS) < end;
  const keyOf = (day) => (byMonth ? `${day.slice(0, 7)}-01` : day);
  const format = byMonth ? { month: "short", year: "2-digit" } : { day: "numeric", month: "short" };
  const found = new Map();
  const until = byMonth ? daysLater(report.days.at(-1).day, 1) : end;
  for (let day = byMonth ? report.days[0].day : first; day < until; day = daysLater(day, 1)) {
    if (found.has(keyOf(day))) continue;
    const label = new Date(day).toLocaleDateString(locale, { ...format, timeZone: "UTC" });
    found.set(keyOf(day), { label, done: 0, failed: 0, late: 0, seconds: 0 });
  }
  for (const day of report.days) {
    const period = found.get(keyOf(day.day));
    for (const count of ["done", "failed", "late"]) period[count] += day[count];
    period.seconds += day.done * day.turnaround_mean;
  }
  return [...found.values()];
}

function overTime() {
  const all = periods();
  const counts = all.map(({ label, done, failed, late }) => ({
    label,
    text: tally({ done, failed, late }),
    figure: done + failed > 0 && number(done + failed),
    parts: { main: done, bad: failed },
  }));
  const times = all.map(({ label, done, seconds }) => ({
    label,
    text: time(done ? seconds / done : null),
    figure: done > 0 && duration(seconds / done),
    parts: { main: done ? seconds / done : 0 },
  }));
  const kinds = [
    ["main", t("Done")],
    ["bad", t("Failed")],
  ];
  return [
    card(t("Samples ended"), columns(counts), legend(kinds)),
    card(t("Mean turnaround"), columns(times)),
  ];
}

function turnaround(title, groups, labelOf) {
  const rows = groups.map((group) => {
    const { turnaround_mean: mean, turnaround_p90: most } = group;
    return {
      label: labelOf(group),
      text: [h("b", time(mean)), ` / ${time(most)}`, h("small.muted", tally(group))],
      parts: { main: mean ?? 0, pale: Math.max(most - mean, 0) },
    };
  });
  const kinds = [
    ["main", t("Mean")],
    ["pale", t("Nine in ten within")],
  ];
  return card(title, bars(rows), legend(kinds));
}

function use() {
  const { arm, stations, bottleneck, working_seconds: working } = report;
  const row = (name, share, idle) => ({
    label: nameOf(name),
    text: [h("b", percent(share)), name === bottleneck && h("small", t("Bottleneck"))],
    parts: { [name === bottleneck ? "highest" : "main"]: share, pale: idle },
  });
  const waiting = (each) => (each.held_seconds - each.task_seconds) / each.positions / working;
  const rows = [
    row("arm", arm.use, 0),
    ...stations.map((each) => row(each.station, each.use, waiting(each))),
  ];
  return card(
    t("Use of the arm and the stations"),
    bars(rows, 1),
    legend([
      ["main", t("At work")],
      ["pale", t("Holding a bottle that waits")],
    ]),
    h("small.muted", t("Of the {time} with a bottle under way.", { time: duration(working) })),
  );
}

function faults() {
  const rows = report.faults.causes.slice(0, MOST_CAUSES).map((cause) => ({
    label: dotted(alarmTitle({ kind: cause.kind, severity: "fault" }), cause.subject),
    text: [
      h("b", duration(cause.seconds)),
      h("small.muted", t("{count} time|{count} times", { count: cause.count })),
    ],
    parts: { bad: cause.seconds },
  }));
  const content = rows.length ? bars(rows) : h("p.muted", t("There was no fault."));
  return card(t("Lost to faults"), content);
}

function openWaits() {
  const { count, seconds, mean, longest } = report.open_waits;
  const figures = [
    [t("Waits"), number(count)],
    [t("Mean"), time(mean)],
    [t("Longest"), time(longest)],
    [t("In all"), duration(seconds)],
  ];
  return card(t("Waits with the cap off"), facts(figures, "figures"));
}
