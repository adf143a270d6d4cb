// What to do first in a cell that has never had a sample.

import { h } from "../dom.js";
import { t } from "../language.js";
import { watch } from "../live.js";
import { watchTypes } from "../sample-types.js";

export function firstSteps(cell) {
  if (cell.waiting + cell.bottles.length > 0) return null;
  const isNew = watch("/samples?limit=1").value?.items.length === 0;
  const types = isNew && watchTypes();
  if (!types) return null;
  const now = types.length > 0 ? 1 : 0;
  const steps = [
    h("a", { href: "#treatments" }, t("Upload the table of treatments")),
    h("a", { href: "#loading" }, t("Register samples, and load their bottles")),
    t("Press Start"),
  ];
  return h(
    "section.card.first-steps",
    h("h2", t("This cell is new. To begin:")),
    h(
      "ol.sequence",
      steps.map((step, index) => h("li", { "aria-current": index === now && "step" }, step)),
    ),
  );
}
