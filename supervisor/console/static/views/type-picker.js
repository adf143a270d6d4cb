// Choosing a sample type by its code, name or labels.

import { h } from "../dom.js";
import { field } from "../forms.js";
import { t } from "../language.js";
import { urgencyTag } from "../marks.js";
import { labelsOf, searchTypes, watchTypes } from "../sample-types.js";
import { focusNext, redraw } from "../screen.js";
import { dotted } from "../words.js";

const MOST_SHOWN = 4;

/** Enter only moves to the best match, and a second press chooses it: a scan never can. */
export function typePicker(search, choose) {
  const types = watchTypes();
  if (!types) return null;
  const picker = `${search.within} .picker`;
  const found = searchTypes(types, search.text);
  const oninput = ({ target }) => {
    search.text = target.value;
    redraw();
  };
  const toFirst = () => focusNext(`${picker} li button`);
  // A lab may keep a sheet with a barcode for each type.
  const onscan = (text) => {
    if (searchTypes(types, text).length === 0) return false;
    search.text = document.querySelector(`${picker} input`).value = text;
    redraw();
    return true;
  };
  const onkeydown = (event) => {
    const { key, target } = event;
    const item = target.closest("li");
    if (!item && (key === "Enter" || key === "ArrowDown")) toFirst();
    else if (item && key === "ArrowDown") item.nextSibling?.firstChild.focus();
    else if (item && key === "ArrowUp")
      focusNext(item.previousSibling?.firstChild ?? `${picker} input`);
    else if (key !== "Enter" || !event.repeat) return;
    event.preventDefault();
  };
  const option = (type) =>
    h(
      "li",
      { key: type.code },
      h(
        "button",
        { type: "button", onclick: () => choose(type) },
        h("b", type.code),
        h("span", dotted(type.name, labelsOf(type))),
        h("span.muted", type.bottle),
        urgencyTag(type.urgency),
      ),
    );
  const count = found.length - MOST_SHOWN;
  return h(
    "div.picker",
    { onkeydown, drawn: (element) => restart(element, search) },
    field(t("Type: code, name or label"), h("input", { autocomplete: "off", oninput, onscan })),
    h("ul", found.slice(0, MOST_SHOWN).map(option)),
    count > 0 && h("small.muted", t("{count} more: keep typing", { count })),
    found.length === 0 && h("p.muted", t("No type was found.")),
  );
}

/** The field outlives a card, and must not keep what was typed for another bottle. */
function restart(picker, search) {
  if (search.begun) return;
  search.begun = true;
  const input = picker.querySelector("input");
  input.value = "";
  focusNext(input);
}
