// Bar and column charts. Every figure stands as text too, so none is told by length or colour alone.

import { h } from "./dom.js";

const MOST_LABELS = 8;
const MOST_FIGURES = 16;

const part = (kind, share, side) =>
  h(`i.mark.${kind}`, { style: { [side]: `${100 * Math.min(share || 0, 1)}%` } });

/** `entries` are pairs of a kind of mark and its name. */
export const legend = (entries) =>
  h(
    "p.chart-legend",
    entries.map(([kind, name]) => h("span", h(`i.mark.${kind}`), name)),
  );

/** Each row has a `label`, a `text`, and `parts`: values by kind of mark, laid end to end. */
export function bars(rows, whole = Math.max(...rows.map(total))) {
  const bar = ({ label, text, parts }) =>
    h(
      "div",
      h("dt", label),
      h(
        "dd",
        h(
          "span.rail",
          Object.entries(parts).map(([kind, value]) => part(kind, value / whole, "width")),
        ),
        h("span", text),
      ),
    );
  return h("dl.bar-chart", rows.map(bar));
}

/** Like `bars`, upright. `figure` stands above each column, or if they are many the highest. */
export function columns(rows) {
  const whole = Math.max(...rows.map(total));
  const highest = rows.findIndex((row) => total(row) === whole);
  const every = Math.ceil(rows.length / MOST_LABELS);
  const column = ({ label, text, figure, parts }, index) =>
    h(
      "li",
      { title: `${label} · ${text}` },
      h("span.unseen", `${label} · ${text}`),
      h(
        "span.stack",
        { "aria-hidden": true },
        Object.entries(parts).map(([kind, value]) => part(kind, value / whole, "height")),
        h("small", (rows.length <= MOST_FIGURES || index === highest) && figure),
      ),
      h("small.muted", { "aria-hidden": true }, index % every === 0 && label),
    );
  return h("ol.column-chart", rows.map(column));
}

const total = ({ parts }) => Object.values(parts).reduce((sum, value) => sum + value, 0);
