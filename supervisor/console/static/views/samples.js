// All samples, past and present.

import { download } from "../api.js";
import { h } from "../dom.js";
import { button, field, select, table } from "../forms.js";
import { tell } from "../layers.js";
import { watch } from "../live.js";
import { URGENCIES, icon, stateTag, urgencyTag } from "../marks.js";
import { redraw } from "../screen.js";
import { STATES, activity, clock, count } from "../words.js";
import { density, openSample, whereabouts } from "./sample.js";

const PAGE = 100;
const TYPING_MS = 200;
const UNFINISHED = "registered,loaded,in_progress";

let filters = { q: "", state: "", urgency: "" };
/** Of the pages that were turned to reach this one. */
let cursors = [];
/** It stays up until the next has come, so that the list does not flash. */
let page = null;
let typing = null;

export function samplesView(cell) {
  const { value, problem } = watch(`/samples?${query({ limit: PAGE, cursor: cursors.at(-1) })}`);
  page = value ?? page;
  const headings = ["Sample", "Urgency", "State", "Now or result", "End"];
  return h(
    "div.samples",
    toolbar(),
    problem?.status > 0 && h("p.outcome.bad", problem.message),
    page &&
      h(
        "div.card.list",
        table(
          headings,
          page.items.map((sample) => row(cell, sample)),
        ),
        page.items.length === 0 && h("p.nothing", "No sample is found."),
      ),
    page && pager(),
  );
}

function query(more = {}) {
  const { state, ...others } = { ...filters, order: "newest", ...more };
  const pairs = [...Object.entries(others), ...state.split(",").map((each) => ["state", each])];
  return new URLSearchParams(pairs.filter(([, value]) => value));
}

function toolbar() {
  const oninput = ({ currentTarget: form }) => {
    clearTimeout(typing);
    typing = setTimeout(() => {
      filters = Object.fromEntries(new FormData(form));
      turnTo([]);
    }, TYPING_MS);
  };
  const states = [["", "All"], [UNFINISHED, "Unfinished"], ...Object.entries(STATES)];
  const urgencies = [["", "All"], ...URGENCIES.map((urgency) => [urgency, `Urgency ${urgency}`])];
  const search = { name: "q", type: "search", maxlength: 256, placeholder: "Id, type or name" };
  return h(
    "form.toolbar",
    { role: "search", oninput, onsubmit: (event) => event.preventDefault() },
    field("Search", h("input", { ...search, value: filters.q, autocomplete: "off" })),
    field("State", select({ name: "state" }, states, filters.state)),
    field("Urgency", select({ name: "urgency" }, urgencies, filters.urgency)),
    h("div.actions", exporter("Results CSV", "results"), exporter("Trail CSV", "trail")),
  );
}

function exporter(label, name) {
  const save = () =>
    download(`/${name}.csv?${query()}`).catch((problem) =>
      tell(`Not downloaded: ${problem.message}`, { bad: true }),
    );
  return button([icon("download"), label], save);
}

function row(cell, sample) {
  const { id, results, ended_at: ended, expected_end: expected } = sample;
  const result = density(results) ?? (results.pump ? `Pumped at ${results.pump}` : "Cooled");
  return h(
    "tr",
    { key: id },
    h(
      "td",
      button(id, () => openSample(id), "link"),
      h("small.muted", `${sample.name || sample.type} · ${sample.volume} ml`),
    ),
    h("td", urgencyTag(sample.urgency)),
    h(
      "td",
      stateTag(sample.state),
      " ",
      sample.open && h("span.tag.open", "Open"),
      h("small.muted", whereabouts(cell, sample)),
    ),
    h("td", sample.state === "done" ? result : activity(sample)),
    h("td", ended ? clock(ended) : expected && h("span.muted", `about ${clock(expected)}`)),
  );
}

function turnTo(turned) {
  cursors = turned;
  document.querySelector("main")?.scrollTo(0, 0);
  redraw();
}

function pager() {
  const { items, next } = page;
  return h(
    "div.actions",
    h("span.muted", `${count(items.length, "sample")} on this page, newest first`),
    cursors.length > 0 && button("Newer", () => turnTo(cursors.slice(0, -1))),
    next && next !== cursors.at(-1) && button("Older", () => turnTo([...cursors, next])),
  );
}
