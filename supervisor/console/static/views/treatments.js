// The treatment table: what is done to each type of sample.

import { change, save } from "../actions.js";
import { h } from "../dom.js";
import { button, field, table, upload } from "../forms.js";
import { t } from "../language.js";
import { icon, urgencyTag } from "../marks.js";
import { labelsOf, readTypes, searchTypes, watchTypes } from "../sample-types.js";
import { focusNext, redraw } from "../screen.js";
import { may } from "../session.js";
import { dotted, paragraph } from "../words.js";
import { stepList, stepsOf } from "./steps.js";
import { tablePreview } from "./table-preview.js";
import { appliedText, openTreatment } from "./treatment.js";
import { Upload } from "./upload.js";

const uploaded = new Upload();
let search = "";
/** A table that has been read, and waits to be saved. */
let pending = null;

export function leaveTreatments() {
  search = "";
  pending = null;
}

export function treatmentsView() {
  const types = watchTypes({ retired: true });
  const found = searchTypes(types ?? [], search);
  const headings = [t("Type"), t("Urgency"), t("Bottle"), t("Steps"), t("Lane")];
  const none = types?.length
    ? t("No type was found.")
    : t(
        "There is no treatment yet. Upload a table as CSV, TSV or xlsx, with a row for each type of sample.",
      );
  return h(
    "div.treatments",
    toolbar(),
    uploaded.outcome(),
    pending && tablePreview(pending, { save: saveTable, drop }),
    types &&
      h("div.card.list", found.length > 0 ? table(headings, found.map(row)) : h("p.nothing", none)),
  );
}

function toolbar() {
  const oninput = ({ target }) => {
    search = target.value;
    redraw();
  };
  return h(
    "form.toolbar",
    { role: "search", onsubmit: (event) => event.preventDefault() },
    field(t("Type: code, name or label"), h("input", { type: "search", value: search, oninput })),
    h(
      "div.actions",
      may("lims") && button(t("New type"), () => openTreatment()),
      may("lims") && upload(t("Upload a table…"), preview),
      button([icon("download"), t("Download the table")], () => save("/sample-types.csv")),
    ),
  );
}

const preview = (file) =>
  uploaded.run(async () => {
    pending = null;
    // What is saved must be what was shown, even if the file changes meanwhile.
    const body = new Blob([await file.arrayBuffer()]);
    const answer = await change("/sample-types/import?preview=true", body);
    pending = { name: file.name, body, answer };
    focusNext(".preview");
  });

function drop() {
  pending = null;
  redraw();
}

function saveTable(toWaiting) {
  const { name: file, body } = pending;
  drop();
  uploaded.run(async () => {
    const answer = await change(`/sample-types/import?apply_to_waiting=${toWaiting}`, body);
    await readTypes();
    const values = { file, count: answer.imported };
    const saved = t("{file}: {count} type saved.|{file}: {count} types saved.", values);
    return { text: paragraph(saved, appliedText(answer)), changed: true };
  });
}

function row(type) {
  return h(
    "tr",
    { key: type.code },
    h(
      "td",
      may("lims") ? button(type.code, () => openTreatment(type), "link") : h("b", type.code),
      " ",
      type.retired && h("span.tag", t("Not in use")),
      h("small.muted", dotted(type.name, labelsOf(type))),
    ),
    h("td", urgencyTag(type.urgency)),
    h("td", type.bottle, h("small.muted", type.matrix)),
    h("td", stepList(stepsOf(type))),
    h("td", type.lane),
  );
}
