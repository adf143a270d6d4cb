// The treatment table: what is done to each type of sample.

import { change, save } from "../actions.js";
import { h } from "../dom.js";
import { button, field, table, upload } from "../forms.js";
import { t } from "../language.js";
import { icon, urgencyTag } from "../marks.js";
import { labelsOf, readTypes, searchTypes, watchTypes } from "../sample-types.js";
import { redraw } from "../screen.js";
import { may } from "../session.js";
import { dotted } from "../words.js";
import { stepList, stepsOf } from "./steps.js";
import { openTreatment } from "./treatment.js";
import { Upload } from "./upload.js";

const uploaded = new Upload();
let search = "";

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
      may("lims") && upload(t("Upload a table…"), send),
      button([icon("download"), t("Download the table")], () => save("/sample-types.csv")),
    ),
  );
}

const send = (file) =>
  uploaded.run(async () => {
    const answer = await change("/sample-types/import", file);
    await readTypes();
    const values = { file: file.name, count: answer.imported };
    const text = t("{file}: {count} type saved.|{file}: {count} types saved.", values);
    return { text, changed: true, answer };
  });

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
