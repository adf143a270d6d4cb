// What an uploaded treatment table would change, shown before anything is saved.

import { h } from "../dom.js";
import { button, row, table } from "../forms.js";
import { t } from "../language.js";
import { dotted } from "../words.js";
import { COLUMN_NAMES } from "./treatment.js";
import { passedOver } from "./upload.js";

/** A lost or added digit changes a time about tenfold. A real change is seldom as large as this. */
const SUSPECT_FACTOR = 3;

/** `save` is told whether the samples that are waiting get the new treatments too. */
export function tablePreview({ name, answer }, { save, drop }) {
  const { changes, unchanged } = answer;
  const changed = changes.filter((each) => !each.new);
  const added = changes.filter((each) => each.new);
  const count = changed.reduce((sum, { waiting }) => sum + waiting, 0);
  const headings = [t("Type"), t("Column"), t("Until now"), t("In the file")];
  const totals = { changed: changed.length, added: added.length, unchanged };
  const suspectFirst = changed.toSorted(
    (one, other) => other.fields.some(isSuspect) - one.fields.some(isSuspect),
  );
  return h(
    "section.card.preview",
    { "aria-labelledby": "preview", tabindex: -1 },
    h("h2", { id: "preview" }, t("{file} is not saved yet", { file: name })),
    h("p", t("Changed types: {changed}. New: {added}. Unchanged: {unchanged}.", totals)),
    passedOver(answer),
    changed.length > 0 && table(headings, suspectFirst.map(rowsOf)),
    added.length > 0 &&
      h("p", t("New types: {codes}.", { codes: added.map(({ code }) => code).join(", ") })),
    h(
      "div.actions",
      changes.length > 0 &&
        button(
          count > 0 ? t("Save for new samples only") : t("Save"),
          () => save(false),
          "primary",
        ),
      count > 0 &&
        button(
          t(
            "Save, and apply to {count} waiting sample|Save, and apply to {count} waiting samples",
            { count },
          ),
          () => save(true),
        ),
      button(t("Go back"), drop),
    ),
  );
}

function rowsOf({ code, name, fields }) {
  return fields.map((change) =>
    row(
      dotted(code, name),
      COLUMN_NAMES[change.field] ?? change.field,
      marked(change.before, change.after),
      [
        marked(change.after, change.before),
        " ",
        isSuspect(change) && h("span.tag.doubtful", t("A large change")),
      ],
    ),
  );
}

const wordsOf = (value) => (value === null || value === "" ? ["–"] : String(value).split(" "));

/** In a long row of steps, one changed figure would not be seen. */
function marked(value, other) {
  const others = wordsOf(other);
  const word = (text, index) => [index > 0 && " ", text === others[index] ? text : h("mark", text)];
  return wordsOf(value).map(word);
}

/** Times are in `steps`, and in the columns whose name ends in _s. */
function isSuspect({ field, before, after }) {
  if (field !== "steps" && !field.endsWith("_s")) return false;
  const [old, fresh] = [before, after].map((value) => String(value).match(/\b\d+\b/g) ?? []);
  const differs = (time, index) =>
    Math.max(time, fresh[index]) > SUSPECT_FACTOR * Math.min(time, fresh[index]);
  return old.length === fresh.length && old.some(differs);
}
