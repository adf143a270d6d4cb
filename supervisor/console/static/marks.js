// Icons, bottles and the marks of urgency. Nothing is told by colour alone.

import { h } from "./dom.js";
import { t } from "./language.js";
import { STATES, urgencyName } from "./words.js";

// A triangle, a diamond and a square, as in the charts of `a465 plan --gantt`.
const URGENCY_SHAPES = [
  [
    [0, -1],
    [1, 0.8],
    [-1, 0.8],
  ],
  [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ],
  [
    [-0.65, -0.65],
    [0.65, -0.65],
    [0.65, 0.65],
    [-0.65, 0.65],
  ],
];

const ICONS = {
  play: "M7 4.5v15l12-7.5z",
  pause: "M8 5v14M16 5v14",
  halt: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8 12h8",
  alarm: "M12 3.5 22 20.5H2zM12 10v5M12 17.7v.1",
  lost: "M3 3l18 18M2 9a15 15 0 0 1 4-2.7M11 5a15 15 0 0 1 11 4M6 13a9 9 0 0 1 4-2.3M12 19v.1M9.5 16a4 4 0 0 1 5 0",
  check: "M4 12.5l5 5L20 6.5",
  close: "M5 5l14 14M19 5 5 19",
  download: "M12 4v11M7 11l5 5 5-5M4 20h16",
  mute: "M4 9.5v5h4l5 4.5V5L8 9.5zM16.5 9.5l5 5M21.5 9.5l-5 5",
  settings:
    "M4 7h9M19 7h1M4 17h1M11 17h9M13 7a3 3 0 1 0 6 0 3 3 0 1 0-6 0M5 17a3 3 0 1 0 6 0 3 3 0 1 0-6 0",
  scan: "M3 8V4h4M17 4h4v4M21 16v4h-4M7 20H3v-4M7.5 8.5v7M12 8.5v7M16.5 8.5v7",
  lock: "M5.5 11h13v9.5h-13zM8.5 11V7.5a3.5 3.5 0 0 1 7 0V11",
  arrow: "M4 12h16M14 6l6 6-6 6",
};

export const URGENCIES = [0, 1, 2];

export function icon(name) {
  return h(
    "svg.icon",
    { viewBox: "0 0 24 24", "aria-hidden": true },
    h("path", { d: ICONS[name] }),
  );
}

export function urgencyShape(urgency, x, y, radius) {
  const corners = URGENCY_SHAPES[urgency].map(([dx, dy]) => [x + radius * dx, y + radius * dy]);
  return h("polygon.shape", { points: corners.join(" ") });
}

export function urgencyTag(urgency) {
  return h(
    `span.urgency.u${urgency}`,
    { role: "img", "aria-label": urgencyName(urgency), title: urgencyName(urgency) },
    h("svg", { viewBox: "-6 -6 12 12" }, urgencyShape(urgency, 0, 0, 5.5)),
    urgency,
  );
}

/** A sample that is done, but with an invalid value or a mark in its results, must never look good. */
export function stateTag({ state, results, valid }) {
  const doubtful =
    valid === false ||
    results?.missed_windows.length > 0 ||
    results?.long_open_waits.length > 0 ||
    results?.lost ||
    results?.measurements.some(({ valid }) => !valid);
  return state === "done" && doubtful
    ? h("span.tag.doubtful", t("Check the result"))
    : h(`span.tag.${state}`, STATES[state]);
}

export const lateTag = () => h("span.tag.warning", t("Late"));

export const openTag = () => h("span.tag.open", t("Open"));

/** Ids differ at their end, so one that does not fit loses its beginning. */
export const idText = (id) => h("span.id", { title: id }, h("bdi", { dir: "ltr" }, id));

export function bottle({ urgency, open }) {
  return h(
    `svg.bottle.u${urgency}`,
    { viewBox: "0 0 28 44", "aria-hidden": true },
    open
      ? h("path.fumes", { d: "M11 6.5q-2-1.5 0-3t0-3M17 6.5q-2-1.5 0-3t0-3" })
      : h("rect.cap", { x: 7.5, y: 2, width: 13, height: 6.5, rx: 1.5 }),
    h("path.body", { d: "M9 8.5h10V11l6 5v24q0 3-3 3H6q-3 0-3-3V16l6-5z" }),
    urgencyShape(urgency, 14, 20.5, 5),
    h("text", { x: 14, y: 39 }, urgency),
  );
}
