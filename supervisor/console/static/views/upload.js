// How the last upload of one kind of file went.

import { whyNotDone } from "../actions.js";
import { h } from "../dom.js";
import { row, table } from "../forms.js";
import { t } from "../language.js";
import { redraw } from "../screen.js";
import { dotted } from "../words.js";

export class Upload {
  #result = null;
  #problem = null;

  /** `work` gives a `text`, whether it has `changed` anything, and the supervisor's `answer`. */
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
    const { text, changed, answer } = this.#result ?? {};
    return h(
      "div.uploaded",
      { "aria-live": "polite" },
      text && h(`p.outcome.${changed ? "good" : "caution"}`, text),
      answer && passedOver(answer),
      this.#problem && refusal(this.#problem),
    );
  }
}

export function passedOver({ ignored_columns: columns = [], ignored_sheets: sheets = [] }) {
  return [
    columns.length > 0 && t("These columns were not read: {names}.", { names: columns.join(", ") }),
    sheets.length > 0 && t("These sheets were not read: {names}.", { names: sheets.join(", ") }),
  ].map((text) => text && h("p.outcome.caution", text));
}

/** With `names` for its fields, it is the refusal of a form, which has no rows. */
export function refusal(problem, names) {
  const { errors = [] } = problem;
  const count = errors.length;
  if (count === 0) return h("p.outcome.bad", whyNotDone(problem));
  if (names)
    return errors.map((each) => h("p.outcome.bad", dotted(names[each.field], each.message)));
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
