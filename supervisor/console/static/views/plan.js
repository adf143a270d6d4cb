// The plan: its figures, and the live Gantt chart with the choice of what it shows.

import { h } from "../dom.js";
import { button, choice, facts } from "../forms.js";
import { t } from "../language.js";
import { watchTimeline } from "../live.js";
import { redraw } from "../screen.js";
import { clock, duration, percent } from "../words.js";
import { gantt, legend } from "./gantt.js";
import { rowsBySample, rowsByStation } from "./gantt-rows.js";

const SPANS = [
  [0, t("All")],
  [7200, "2 h"],
  [1800, "30 min"],
];
const SHORTEST_SPAN = 300;

/** `from` is null while the chart follows the present. */
const shown = { rows: rowsByStation, span: 0, from: null, width: 0, height: 0 };

function set(changes) {
  Object.assign(shown, changes);
  redraw();
}

export function planView(cell) {
  const timeline = watchTimeline();
  if (!timeline) return null;
  if (timeline.trips.length + timeline.stays.length === 0) {
    return h(
      "p.card.nothing",
      t("Nothing is planned, and nothing has been done in the last 8 hours."),
    );
  }
  const period = periodOf(timeline);
  return h(
    "div.plan.card",
    h("header", figures(cell, timeline), controls(period)),
    h(
      "div.gantt",
      {
        tabindex: 0,
        role: "group",
        "aria-label": t("Gantt chart"),
        drawn: settle,
        key: shown.rows.name,
      },
      shown.width > 0 && gantt(cell, timeline, shown.rows(cell, timeline, period), period, shown),
    ),
    legend(timeline),
  );
}

/** The chart takes the room that it has. A long one opens at the first row still at work. */
function settle(chart) {
  const { clientWidth: width, clientHeight: height } = chart;
  if (width !== shown.width || height !== shown.height) {
    set({ width, height });
  } else if (!chart.dataset.opened) {
    chart.dataset.opened = true;
    chart.scrollTop = chart.querySelector(".unfinished")?.getBBox().y ?? 0;
  }
}

function periodOf({ time, stays, trips }) {
  const first = Math.min(
    time,
    ...stays.map((stay) => stay.arrive),
    ...trips.map((trip) => trip.start),
  );
  const last = Math.max(...stays.map((stay) => stay.leave), ...trips.map((trip) => trip.end));
  if (!shown.span)
    return { first, from: first, to: first + 1.01 * Math.max(last - first, SHORTEST_SPAN) };
  const from = shown.from ?? Math.max(first, time - shown.span / 4);
  return { first, from, to: from + shown.span };
}

function figures({ speed }, { time, end, expected_end: expected, bound, gap }) {
  if (end === null) return facts([[t("Plan"), t("No move is planned")]], "figures");
  const saving = gap === 0 ? t("none") : gap && percent(gap);
  return facts(
    [
      [t("Expected end"), clock(expected)],
      [speed === 1 ? t("Work left") : t("Work left, in cell time"), duration(end - time)],
      [t("Shortest possible"), bound === null ? t("not known yet") : duration(bound - time)],
      [t("Possible saving"), bound === null ? "–" : saving],
    ],
    "figures",
  );
}

function controls({ from, to }) {
  const step = (to - from) / 2;
  const layouts = [
    [rowsByStation, t("By station")],
    [rowsBySample, t("By sample")],
  ];
  return h(
    "div.actions",
    shown.span > 0 &&
      h(
        "div.choice",
        button(t("Earlier"), () => set({ from: from - step })),
        button(t("Now"), () => set({ from: null })),
        button(t("Later"), () => set({ from: from + step })),
      ),
    choice(t("Period"), SPANS, shown.span, (span) => set({ span, from: null })),
    choice(t("Rows"), layouts, shown.rows, (rows) => set({ rows })),
  );
}
