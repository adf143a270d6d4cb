// Putting a mistake right, which is cheap until the arm has the bottle, and running a sample again.

import { act } from "../actions.js";
import { samplePath } from "../api.js";
import { h } from "../dom.js";
import { button } from "../forms.js";
import { t } from "../language.js";
import { ask, closePanel, openPanel } from "../layers.js";
import { shelf } from "./shelf.js";
import { typePicker } from "./type-picker.js";

/** The buttons that apply now. `then` is called once one of them has done its work. */
export function corrections(sample, then = () => {}) {
  const offer = (action, label, correct) =>
    sample.allows.includes(action) &&
    button(label, async () => (await correct(sample)) && then(sample.id));
  return [
    offer("unload", t("It is not in the rack"), unload),
    offer("position", t("It is in another position"), choosePosition),
    offer("type", t("Change its type"), chooseType),
    offer("uncancel", t("Undo the cancellation"), uncancel),
    offer("rerun", t("Run it again"), rerun),
  ];
}

export const unload = ({ id }) =>
  act(samplePath(id, "unload"), { done: t("{id} is waiting to be loaded again.", { id }) });

const uncancel = ({ id }) =>
  act(samplePath(id, "uncancel"), { done: t("{id} is no longer cancelled.", { id }) });

async function rerun({ id }) {
  const text = t("Its bottle will be asked for again. The results that it has now are kept.");
  if (!(await ask(t("Run {id} again?", { id }), text, t("Run it again")))) return false;
  return act(samplePath(id, "rerun"), { done: t("{id} is waiting to be loaded again.", { id }) });
}

/** These two are done in a panel of their own, which closes once the choice is recorded. */
function choosing(title, describe, record) {
  return new Promise((recorded) => {
    const choose = async (choice) => {
      if (!(await record(choice))) return;
      closePanel();
      recorded(true);
    };
    openPanel((cell) => ({ title, body: describe(cell, choose) }));
  });
}

function choosePosition({ id, position: wanted, station: name }) {
  const rack = (cell) => cell.stations.find((station) => station.name === name);
  return choosing(
    t("Where is {sample}?", { sample: id }),
    (cell, choose) => [
      h(
        "p.muted",
        t("Press its position. If another bottle is recorded there, correct that one first."),
      ),
      h("div.rack", shelf(cell, rack(cell), { wanted, choose })),
    ],
    (position) =>
      act(samplePath(id, "position"), {
        body: { position },
        done: t("{id} is in position {position}.", { id, position }),
      }),
  );
}

function chooseType({ id }) {
  const search = { text: "", within: ".panel" };
  return choosing(
    t("Which type is {id}?", { id }),
    (_, choose) => typePicker(search, choose),
    ({ code }) =>
      act(samplePath(id, "type"), {
        body: { type: code },
        done: t("{id} is now of type {code}.", { id, code }),
      }),
  );
}
