// One sample type in the side panel, where it is edited.

import { change } from "../actions.js";
import { h } from "../dom.js";
import { button, field, select, submitting } from "../forms.js";
import { t } from "../language.js";
import { closePanel, openPanel, tell } from "../layers.js";
import { URGENCIES } from "../marks.js";
import { COLUMN_NAMES as RELEASED_NAMES, OPTIONAL_COLUMNS, TIME_COLUMNS } from "../released.js";
import { readTypes, watchTypes } from "../sample-types.js";
import { redraw } from "../screen.js";
import { paragraph, urgencyName } from "../words.js";
import { refusal } from "./upload.js";

export const COLUMN_NAMES = {
  ...RELEASED_NAMES,
  code: t("Code"),
  name: t("Name"),
  urgency: t("Urgency"),
  bottle: t("Bottle"),
  matrix: t("Matrix"),
  lane: t("Lane"),
  steps: t("Steps"),
  label: t("Label"),
  point: t("Sampling point"),
  production_unit: t("Production unit"),
  response_s: t("Response time, in seconds"),
  retired: t("Not in use"),
};
const NEW_TYPE = { urgency: 1, lane: 1 };
const TIMES = TIME_COLUMNS.map(({ column }) => column);

const NUMBERS = [...TIMES, ...OPTIONAL_COLUMNS, "urgency", "lane", "response_s"];

const typePath = (code) => `/sample-types/${encodeURIComponent(code)}`;

/** With no type, it makes a new one. */
export function openTreatment(type = NEW_TYPE) {
  const editing = { type, problem: null };
  openPanel((cell) => ({
    title: type.code ? t("Type {code}", type) : t("New type"),
    body: form(cell, editing),
  }));
}

function form(cell, editing) {
  const { type, problem } = editing;
  const input = (name, more) =>
    field(
      COLUMN_NAMES[name],
      h("input", { name, value: type[name], autocomplete: "off", ...more }),
    );
  const whole = (name, min = 0) => input(name, { type: "number", min, required: true });
  // A type keeps the spelling of the table that it came from.
  const inColumns = type.code && !type.steps;
  const urgencies = URGENCIES.map((urgency) => [urgency, urgencyName(urgency)]);
  return h(
    "form",
    { onsubmit: submitting((values) => attempt(editing, () => save(type, values))) },
    h(
      "div.pairs",
      !type.code && input("code", { required: true }),
      ["name", "label", "point", "production_unit"].map((name) => input(name)),
      field(COLUMN_NAMES.urgency, select({ name: "urgency" }, urgencies, type.urgency)),
      input("bottle", { required: true, placeholder: "PLT100" }),
      whole("lane", 1),
      input("response_s", { type: "number", min: 1 }),
      cell.stations.some(({ matrices }) => matrices.length > 0) && input("matrix"),
      inColumns && TIMES.map((column) => whole(column)),
      OPTIONAL_COLUMNS.map((column) => type[column] > 0 && whole(column)),
    ),
    !inColumns && [
      field(
        COLUMN_NAMES.steps,
        h("textarea", { name: "steps", required: true, rows: 3 }, type.steps),
      ),
      h("p.muted", howToWriteSteps(cell)),
    ],
    type.code &&
      h(
        "label.tick",
        h("input", { type: "checkbox", name: "toWaiting" }),
        t("Apply it to the samples that are waiting too"),
      ),
    h("div.problem", { role: "alert" }, problem && refusal(problem, COLUMN_NAMES)),
    h(
      "div.actions",
      h("button.primary", type.retired ? t("Save, and use it again") : t("Save")),
      type.code &&
        !type.retired &&
        button(t("Stop using this type"), () => attempt(editing, () => retire(type))),
    ),
  );
}

function howToWriteSteps({ stations }) {
  const tasks = new Set(stations.flatMap(({ role, tasks }) => (role === "decapper" ? [] : tasks)));
  return t(
    "Write each task with its seconds, with > for “then” and + for “in any order”. 900..1200 is a time window. This cell’s tasks: {tasks}.",
    { tasks: [...tasks].join(", ") },
  );
}

async function attempt(editing, work) {
  try {
    const done = await work();
    await readTypes();
    closePanel();
    tell(done);
  } catch (problem) {
    editing.problem = problem;
    redraw();
  }
}

async function save(type, { toWaiting, ...values }) {
  const body = { ...type, retired: false };
  for (const [name, text] of Object.entries(values)) {
    body[name] = NUMBERS.includes(name) ? (text ? Number(text) : null) : text.trim();
  }
  if (!type.code && watchTypes({ retired: true }).some(({ code }) => code === body.code)) {
    throw { status: 409, message: t("there is already a type {code}", body) };
  }
  const path = `${typePath(body.code)}?apply_to_waiting=${Boolean(toWaiting)}`;
  const answer = await change(path, body, "PUT");
  return paragraph(t("Type {code} is saved.", body), appliedText(answer));
}

export const appliedText = ({ applied: count }) =>
  count > 0 &&
  t(
    "{count} waiting sample has the new treatment.|{count} waiting samples have the new treatment.",
    { count },
  );

async function retire(type) {
  await change(typePath(type.code), undefined, "DELETE");
  return t("No new sample can be of type {code}.", type);
}
