// All samples, past and present.

import { save } from "../actions.js";
import { h } from "../dom.js";
import { button, field, select, table } from "../forms.js";
import { t } from "../language.js";
import { watch } from "../live.js";
import { samplesMeant } from "../lookup.js";
import { URGENCIES, icon, lateTag, openTag, stateTag, urgencyTag } from "../marks.js";
import { likelyReadings } from "../misreadings.js";
import { labelsOf } from "../sample-types.js";
import { inTurn } from "../scan-queue.js";
import { redraw } from "../screen.js";
import { STATES, UNFINISHED, activity, clock, dotted, urgencyName } from "../words.js";
import { openSample, whereabouts } from "./sample.js";
import { resultLines } from "./steps.js";

const PAGE = 100;
const LONGEST_SEARCH = 256;
const TYPING_MS = 200;

let filters = { q: "", state: "", urgency: "" };
/** Of the pages that were turned to reach this one. */
let cursors = [];
/** It stays up until the next has come, so that the list does not flash. */
let page = null;
let typing = null;

export function samplesView(cell) {
  const { value, problem } = watch(`/samples?${query({ limit: PAGE, cursor: cursors.at(-1) })}`);
  page = value ?? page;
  const headings = [t("Sample"), t("Urgency"), t("State"), t("Now or result"), t("End")];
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
        page.items.length === 0 && h("p.nothing", t("No sample was found.")),
      ),
    page && pager(),
  );
}

/** The search of a scan, left standing, would hide the other samples at the next visit. */
export function leaveSamples() {
  clearTimeout(typing);
  if (!filters.q) return;
  filters.q = "";
  cursors = [];
  page = null;
}

/** A scan finds its sample whatever the filters were, and however the scanner is set. */
export const searchFor = (text) => inTurn(() => showScanned(text), reportError);

async function showScanned(text) {
  const [meant] = await samplesMeant(text).catch(() => []);
  const form = document.querySelector(".samples form");
  if (!form) return;
  clearTimeout(typing);
  filters = {
    q: meant?.sample.id ?? likelyReadings(text)[0].text.slice(0, LONGEST_SEARCH),
    state: "",
    urgency: "",
  };
  for (const field of form.elements) if (field.name) field.value = filters[field.name];
  turnTo([]);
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
  const states = [["", t("All")], [UNFINISHED.join(), t("Unfinished")], ...Object.entries(STATES)];
  const urgencies = [
    ["", t("All")],
    ...URGENCIES.map((urgency) => [urgency, urgencyName(urgency)]),
  ];
  const search = {
    name: "q",
    type: "search",
    maxlength: LONGEST_SEARCH,
    placeholder: t("Id, type, name or label"),
  };
  return h(
    "form.toolbar",
    { role: "search", oninput, onsubmit: (event) => event.preventDefault() },
    field(t("Search"), h("input", { ...search, value: filters.q, autocomplete: "off" })),
    field(t("State"), select({ name: "state" }, states, filters.state)),
    field(t("Urgency"), select({ name: "urgency" }, urgencies, filters.urgency)),
    h(
      "div.actions",
      exporter(t("Results CSV"), "results.csv"),
      exporter(t("Moves CSV"), "trail.csv"),
    ),
  );
}

const exporter = (label, file) =>
  button([icon("download"), label], () => save(`/${file}?${query()}`));

function row(cell, sample) {
  const { id, results, ended_at: ended, expected_end: expected } = sample;
  return h(
    "tr",
    { key: id },
    h(
      "td",
      button(id, () => openSample(id), "link"),
      h("small.muted", dotted(sample.name || sample.type, labelsOf(sample), `${sample.volume} ml`)),
    ),
    h("td", urgencyTag(sample.urgency)),
    h(
      "td",
      stateTag(sample),
      " ",
      sample.open && openTag(),
      h("small.muted", whereabouts(cell, sample)),
    ),
    h("td", activity(sample), ended && resultLines(results)),
    h(
      "td",
      ended
        ? clock(ended)
        : expected && h("span.muted", t("about {time}", { time: clock(expected) })),
      sample.late && [" ", lateTag()],
      sample.due && h("small.muted", t("due at {time}", { time: clock(sample.due) })),
    ),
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
    h(
      "span.muted",
      t("{count} sample on this page|{count} samples on this page, newest first", {
        count: items.length,
      }),
    ),
    cursors.length > 0 && button(t("Newer"), () => turnTo(cursors.slice(0, -1))),
    next && next !== cursors.at(-1) && button(t("Older"), () => turnTo([...cursors, next])),
  );
}
