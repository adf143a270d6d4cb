// One sample in the side panel: where it is, its results and trail, and what can be done with it.

import { act, cancel, fail, remove, retry } from "../actions.js";
import { samplePath, sampleQuery } from "../api.js";
import { h } from "../dom.js";
import { button, choice, facts, row, table } from "../forms.js";
import { t } from "../language.js";
import { openPanel } from "../layers.js";
import { watch } from "../live.js";
import { URGENCIES, openTag, stateTag, urgencyTag } from "../marks.js";
import { may } from "../session.js";
import {
  activity,
  clock,
  dotted,
  duration,
  number,
  place,
  taskName,
  urgencyName,
} from "../words.js";

export function openSample(id) {
  openPanel((cell) => {
    const { value, problem } = watch(sampleQuery(id), 500);
    const sample = value?.items[0];
    return { title: id, body: sample ? details(cell, sample) : h("p.muted", problem?.message) };
  });
}

export const whereabouts = (cell, { station, position, moving }) =>
  moving ? t("Arm") : station && place(cell, station, position);

export function density({ density: measured, simulated }) {
  if (!measured?.valid) return measured && t("No valid density");
  return [
    `${number(measured.value, { minimumFractionDigits: 4 })} g/cm³`,
    simulated && h("small.muted", " ", t("simulated")),
  ];
}

/** What an operator can do about a bottle whose station has a fault. */
export function remedies(sample) {
  const canBeGivenUp = sample.task === "pump" || sample.task === "density";
  return [
    sample.task && button(t("Retry the task"), () => retry(sample)),
    canBeGivenUp && button(t("Give up the task"), () => fail(sample)),
    removal(sample),
  ];
}

export const removal = (sample) => button(t("Record removal by hand"), () => remove(sample));

function details(cell, sample) {
  const { treatment, results } = sample;
  const when = (date) => date && clock(date);
  return [
    h("p.tags", stateTag(sample.state), urgencyTag(sample.urgency), sample.open && openTag()),
    facts([
      [t("Now"), activity(sample)],
      [t("Being stopped"), !sample.ended_at && sample.reason],
      [t("Where"), whereabouts(cell, sample)],
      [t("Expected end"), when(sample.expected_end)],
      [t("Type"), dotted(sample.type, sample.name)],
      [t("Bottle"), dotted(`${sample.volume} ml`, treatment.matrix)],
      [t("Treatment"), steps(treatment)],
      [t("Lane"), treatment.lane],
      [t("Sampled"), when(sample.sampled_at)],
      [t("Registered"), when(sample.registered_at)],
      [t("Ended"), when(sample.ended_at)],
      [t("Density"), density(results)],
      [t("Pumped at"), results.pump],
      [t("Open for"), results.open_seconds > 0 && duration(results.open_seconds)],
    ]),
    may("lims") && changes(cell, sample),
    sample.trail.length > 0 && [h("h3", t("Where it has been")), trail(cell, sample)],
    sample.attempts.length > 0 && [h("h3", t("Tasks")), attempts(sample)],
  ];
}

export function steps({ cool_s: cool, pump_s: pump, density_s: measure }) {
  const tasks = Object.entries({ cool, pump, density: measure }).filter(([, seconds]) => seconds);
  return tasks.map(([task, seconds]) => `${taskName(task)} ${duration(seconds)}`).join(", ");
}

function changes(cell, sample) {
  const inside = cell.bottles.some(({ id }) => id === sample.id) && !sample.moving;
  const faulty = cell.stations.some(
    ({ name, state }) => name === sample.station && state === "faulty",
  );
  const setUrgency = (urgency) => act(samplePath(sample.id, "urgency"), { body: { urgency } });
  const urgencies = URGENCIES.map((urgency) => [urgency, urgencyName(urgency)]);
  return [
    !sample.ended_at && choice(t("Urgency"), urgencies, sample.urgency, setUrgency),
    h(
      "div.actions",
      !sample.ended_at && !sample.reason && button(t("Cancel the sample"), () => cancel(sample)),
      may("operator") && inside && (faulty ? remedies(sample) : removal(sample)),
    ),
  ];
}

const exactly = (date) => date && clock(date, { seconds: true });

function trail(cell, sample) {
  const visit = ({ station, position, arrived, left }) =>
    row(place(cell, station, position), exactly(arrived), exactly(left));
  return table([t("Place"), t("Arrived"), t("Left")], sample.trail.map(visit));
}

function attempts(sample) {
  const attempt = ({ task, station, started, ended, failure }) =>
    row(
      `${taskName(task)}, ${station}`,
      exactly(started),
      failure ? t("Failed: {failure}", { failure }) : exactly(ended),
    );
  return table([t("Task"), t("Started"), t("Ended")], sample.attempts.map(attempt));
}
