// What an operator can do about a bottle's task, or a station. The supervisor says what is allowed.

import { act, fail, remove, retry } from "../actions.js";
import { samplePath } from "../api.js";
import { h } from "../dom.js";
import { button, field, submitting } from "../forms.js";
import { t } from "../language.js";
import { ask, closePanel, openPanel } from "../layers.js";
import { paragraph, taskName } from "../words.js";

/** A button for each of `[action, label, press]` that the sample or station allows. */
export const offered = (subject, ...offers) =>
  offers.map(
    ([action, label, press]) =>
      subject.allows.includes(action) && button(label, () => press(subject)),
  );

const REMOVAL = ["remove", t("Record removal by hand"), remove];
export const FINISHED_BEFORE = [
  "already-finished",
  t("It had already finished"),
  ({ id }) => alreadyFinished([id]),
];

export const removal = (sample) => offered(sample, REMOVAL);

export const remedies = (sample) =>
  offered(
    sample,
    ["retry", t("Retry the task"), retry],
    ["elsewhere", t("Repeat it at another station"), elsewhere],
    ["task-finished", t("The task did finish"), taskFinished],
    ["fail", t("Give up the task"), fail],
    ["stop", t("Stop the task"), stop],
    FINISHED_BEFORE,
    REMOVAL,
  );

export const stationRemedies = (station) =>
  offered(
    station,
    ["confirm-stopped", t("I have seen that it is stopped"), confirmStopped],
    // For one that is out of service, its own form does this.
    [station.in_service && "enable", t("It is repaired"), repaired],
  );

async function stop({ id, station }) {
  const text = paragraph(
    t("{station} is told to stop now, and the bottle stays in it until you decide.", { station }),
    t("If it keeps running, switch it off."),
  );
  if (await ask(t("Stop the task of {id}?", { id }), text, t("Stop the task"))) {
    await act(samplePath(id, "stop"), { done: t("{station} is told to stop.", { station }) });
  }
}

async function elsewhere({ id, station }) {
  const text = t(
    "The arm takes it to another station, where the task starts over. {station} goes out of service.",
    { station },
  );
  if (await ask(t("Repeat the task of {id} elsewhere?", { id }), text, t("Repeat it"))) {
    await act(samplePath(id, "elsewhere"), { done: t("{id} goes to another station.", { id }) });
  }
}

function taskFinished({ id, station, task }) {
  const record = async ({ value }) => {
    const body = value ? { value: Number(value) } : {};
    const done = t("The task of {id} is recorded as finished.", { id });
    if (await act(samplePath(id, "task-finished"), { body, done })) closePanel();
  };
  const reading = ({ unit, least: min, most: max }) =>
    unit !== null && [
      field(
        t("The value that it shows, in {unit}", { unit }),
        h("input", { name: "value", type: "number", step: "any", min, max }),
      ),
      h("p.muted", t("With no value, the measurement is marked as invalid.")),
    ];
  openPanel((cell) => ({
    title: t("Did {station} finish {id}?", { id, station }),
    body: h(
      "form",
      { onsubmit: submitting(record) },
      h("p", h("b", taskName(task))),
      h("p", t("Say so only if the station, or the bottle, shows that it was done in full.")),
      reading(cell.tasks[task]),
      h("button.danger", t("The task did finish")),
    ),
  }));
}

export async function alreadyFinished(ids) {
  const title =
    ids.length === 1
      ? t("Had {id} already finished?", { id: ids[0] })
      : t("Had {count} sample already finished?|Had all {count} samples already finished?", { count: ids.length });
  const text = paragraph(
    t("The bottle has left the cell, and the LIMS is told that it is done."),
    t("Results from after the backup are not stored here: look for them in the LIMS."),
    t("This cannot be undone."),
  );
  if (!(await ask(title, text, t("Yes, already finished")))) return;
  for (const id of ids) {
    if (!(await act(samplePath(id, "already-finished")))) return;
  }
}

async function confirmStopped({ name }) {
  const text = paragraph(
    t("It does not answer, so the supervisor cannot tell. Look at it, or switch it off."),
    t("The arm may then reach into it."),
  );
  if (await ask(t("Is {name} stopped?", { name }), text, t("Yes, I have looked"))) {
    await act(`/stations/${name}/confirm-stopped`);
  }
}

async function repaired({ name }) {
  const text = t("The next bottle may go into it at once.");
  if (await ask(t("Is {name} repaired?", { name }), text, t("It is repaired"))) {
    await act(`/stations/${name}/enable`, { done: t("{name} is back in service.", { name }) });
  }
}
