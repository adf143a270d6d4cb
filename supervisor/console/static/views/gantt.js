// The Gantt chart, drawn as `a465 plan --gantt` draws it.

import { h } from "../dom.js";
import { t } from "../language.js";
import { URGENCIES, urgencyShape } from "../marks.js";
import { duration, hourAndMinute, shortId, urgencyName } from "../words.js";
import { openSample } from "./sample.js";

/** Heights of a bar, and of one in a row with many tracks: the first pair that fits is taken. */
const BAR_HEIGHTS = [
  [34, 18],
  [28, 15],
  [24, 13],
  [22, 11],
  [20, 8],
  [20, 6],
];
const ROW_PADDING = 3;
const AXIS = 44;
const LETTER = 6.6;
const LONGEST_NAME = 22;
const TICK_ROOM = 90;
const TICK_STEPS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400];

const tenths = (value) => Math.round(value * 10) / 10;

export function gantt(cell, timeline, rows, period, { width, height: room }) {
  const { from, to } = period;
  const left = 28 + 8 * Math.min(LONGEST_NAME, Math.max(4, ...rows.map(({ name }) => name.length)));
  const right = width - 12;
  const x = (time) =>
    tenths(left + ((right - left) * (Math.min(Math.max(time, from), to) - from)) / (to - from));
  const stacks = BAR_HEIGHTS.map((heights) => stacked(rows, heights));
  const { placed, height } = stacks.find((stack) => AXIS + stack.height <= room) ?? stacks.at(-1);
  const marks = ticks(cell, timeline, period, (right - left) / TICK_ROOM);
  const rule = (time, look) =>
    time !== null &&
    time >= from &&
    time <= to &&
    h(`line.${look}`, { x1: x(time), x2: x(time), y2: height });
  const tick = ({ time, text }) =>
    x(time) < right - 24 && h("text.note", { x: x(time), y: AXIS - 7 }, text);
  const showsNow = timeline.time >= from && timeline.time <= to;
  return [
    h(
      "svg.axis",
      { width, height: AXIS, "aria-hidden": true },
      marks.map(tick),
      showsNow && nowFlag(x(timeline.time), right),
    ),
    h(
      "svg.rows",
      { width, height, role: "img", "aria-label": t("Done and planned work") },
      patterns(),
      h(
        "g",
        placed.map((row, index) => ground(row, index, width)),
      ),
      h(
        "g",
        marks.map(({ time }) => rule(time, "grid")),
      ),
      placed.map((row) =>
        h(
          "g",
          { key: row.name, "data-row": row.name, classes: { unfinished: row.unfinished } },
          bars(row, x, timeline.urgencies),
        ),
      ),
      h("rect.done", { x: left, width: tenths(x(timeline.time) - left), height }),
      rule(timeline.bound, "bound"),
      rule(timeline.end, "end"),
      rule(timeline.time, "now"),
    ),
  ];
}

function stacked(rows, [thick, thin]) {
  const placed = [];
  let top = 0;
  for (const row of rows) {
    const bar = row.thin ? thin : thick;
    const height = row.tracks.length * (bar + 1) - 1 + 2 * ROW_PADDING;
    placed.push({ ...row, top, height, bar });
    top += height;
  }
  return { placed, height: top };
}

/** Times of day. When the cell's time runs faster than the clock, times since the first move. */
function ticks({ speed }, { time, now }, { first, from, to }, most) {
  const step = TICK_STEPS.find((each) => to - from <= each * most) ?? TICK_STEPS.at(-1);
  const date = new Date(now);
  const zero = speed === 1 ? time - (date - new Date(now).setHours(0, 0, 0, 0)) / 1000 : first;
  const found = [];
  for (let at = Math.ceil((from - zero) / step) * step; zero + at <= to; at += step) {
    const text =
      speed === 1
        ? hourAndMinute(Math.round(+date + 1000 * (zero + at - time)))
        : at >= 0 && duration(at);
    found.push({ time: zero + at, text });
  }
  return found;
}

function nowFlag(x, right) {
  const now = t("now");
  const half = 9 + 3.8 * now.length;
  return h(
    "g.now-flag",
    { transform: `translate(${Math.min(x, right + 10 - half)})` },
    h("rect", { x: -half, y: 2, width: 2 * half, height: 19, rx: 9.5 }),
    h("text", { y: 16 }, now),
    h("text.note.before", { x: -half - 8, y: 16 }, t("done")),
    x < right - half - 70 && h("text.note.after", { x: half + 8, y: 16 }, t("planned")),
  );
}

function ground(row, index, width) {
  const { name, sample, top, height } = row;
  return [
    index % 2 === 0 && h("rect.band", { y: top, width, height, rx: 3 }),
    h(
      "text.name",
      { x: 8, y: top + height / 2 + 4.5, onclick: sample && (() => openSample(sample)) },
      shortId(name, LONGEST_NAME),
    ),
  ];
}

function bars(row, x, urgencies) {
  const height = row.bar;
  return row.tracks.map((track, index) => {
    const top = row.top + ROW_PADDING + index * (height + 1);
    return track.map((bar) => {
      const urgency = urgencies[bar.sample];
      // Half a pixel keeps neighbours apart, and a bar that takes no time is still seen.
      const box = {
        x: x(bar.start),
        y: top,
        width: tenths(Math.max(x(bar.end) - x(bar.start) - 0.5, 0.8)),
        height,
      };
      return h(
        `g.bar.${bar.kind}`,
        {
          classes: { [`u${urgency}`]: bar.sample },
          onclick: bar.sample && (() => openSample(bar.sample)),
        },
        h("title", bar.tip),
        figure(bar, urgency, box),
      );
    });
  });
}

function figure({ kind, label = "" }, urgency, box) {
  const { x, y, width, height } = box;
  const middle = y + height / 2;
  if (kind === "arrival") return urgencyShape(urgency, x, middle, Math.min(6, height / 2 + 1));
  if (kind === "empty") return h("rect", { ...box, y: middle - 2, height: 4 });
  if (kind === "carried") return h("rect", { ...box, y: middle - 5, height: 10 });
  if (kind !== "work") return h("rect", { ...box, y: y + 1, height: height - 2 });
  return [h("rect", { ...box, rx: 2 }), inscription(label, urgency, box)];
}

/** The shape of the urgency, and the label beside or under it, as far as there is room. */
function inscription(label, urgency, { x, y, width, height }) {
  const [centre, middle] = [x + width / 2, y + height / 2];
  const spare = label ? width - LETTER * label.length : 0;
  if (spare >= 17 && height >= 11) {
    return [
      urgencyShape(urgency, x + 7, middle, 3.5),
      h("text", { x: x + 14, y: middle + 3.8 }, label),
    ];
  }
  if (spare >= 2 && height >= 24) {
    const text = h("text", { x: centre, y: middle + 8, "text-anchor": "middle" }, label);
    return [urgencyShape(urgency, centre, middle - 5.5, 3), text];
  }
  return (
    width >= 5 &&
    urgencyShape(urgency, centre, middle, Math.min(3.5, width / 2 - 1, height / 2 - 0.5))
  );
}

function patterns() {
  const pattern = (id, d) =>
    h(
      "pattern",
      { id, width: 4, height: 4, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
      h("rect", { width: 4, height: 4 }),
      h("path", { d }),
    );
  return h("defs", pattern("hatched", "M2 0V4"), pattern("crossed", "M2 0V4M0 2H4"));
}

export function legend({ bound, end }) {
  const box = { x: 0, y: 0, width: 26, height: 16 };
  const entry = (text, swatch) =>
    h("span", h("svg.swatch", { viewBox: "0 0 26 16", "aria-hidden": true }, swatch), text);
  const bar = (text, kind, urgency = 0) =>
    entry(text, h(`g.bar.${kind}.u${urgency}`, figure({ kind }, urgency, box)));
  const rule = (text, look) => entry(text, h(`line.${look}`, { x1: 13, x2: 13, y2: 16 }));
  return h(
    "p.legend",
    URGENCIES.map((urgency) => bar(urgencyName(urgency), "work", urgency)),
    bar(t("Waiting, closed"), "wait"),
    bar(t("Waiting, open"), "open-wait"),
    bar(t("Arm moving empty"), "empty"),
    bound !== null && rule(t("Earliest possible end"), "bound"),
    end !== null && rule(t("Expected end"), "end"),
    h("span", t("Urgency 0 goes first.")),
  );
}
