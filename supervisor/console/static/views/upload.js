// How the last upload of one kind of file went.

import { whyNotDone } from "../actions.js";
import { h } from "../dom.js";
import { row, table } from "../forms.js";
import { t } from "../language.js";
import { redraw } from "../screen.js";

export class Upload {
  #result = null;
  #problem = null;

  /** `work` gives a `text`, whether it has `changed` anything, and the columns that were `ignored`. */
  async run(work) {
    this.#result = this.#problem = null;
    try {
      this.#result = await work();
    } catch (problem) {
      this.#problem = problem;
    }
    redraw();
  }

  outcome() {
    const { text, changed, ignored } = this.#result ?? {};
    return h(
      "div.uploaded",
      { "aria-live": "polite" },
      text && h(`p.outcome.${changed ? "good" : "caution"}`, text),
      ignoredColumns(ignored),
      this.#problem && refusal(this.#problem),
    );
  }
}

export const ignoredColumns = (names) =>
  names?.length > 0 &&
  h("p.outcome.caution", t("These columns were not read: {names}.", { names: names.join(", ") }));

export function refusal(problem) {
  const { errors = [] } = problem;
  const count = errors.length;
  if (count === 0) return h("p.outcome.bad", whyNotDone(problem));
  return [
    h(
      "p.outcome.bad",
      t("Nothing was saved: {count} error.|Nothing was saved: {count} errors.", { count }),
    ),
    h(
      "div.flaws",
      table(
        [t("Row"), t("Column"), t("Value"), t("What is wrong")],
        errors.map((each) => row(each.row, each.field, each.value, each.message)),
      ),
    ),
  ];
}
