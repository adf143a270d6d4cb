// One sample in the side panel: where it is, its results and trail, and what can be done with it.

import { act, cancel, fail, remove, retry } from "../actions.js";
import { samplePath, sampleQuery } from "../api.js";
import { h } from "../dom.js";
import { button, choice, facts, table } from "../forms.js";
import { openPanel } from "../layers.js";
import { watch } from "../live.js";
import { URGENCIES, stateTag, urgencyTag } from "../marks.js";
import { may } from "../session.js";
import { TASKS, activity, clock, duration, place } from "../words.js";

export function openSample(id) {
  openPanel((cell) => {
    const { value, problem } = watch(sampleQuery(id), 500);
    const sample = value?.items[0];
    return { title: id, body: sample ? details(cell, sample) : h("p.muted", problem?.message) };
  });
}

export const whereabouts = (cell, { station, position, moving }) =>
  moving ? "arm" : station && place(cell, station, position);

export function density({ density: measured, simulated }) {
  if (!measured?.valid) return measured && "No valid density";
  return [`${measured.value.toFixed(4)} g/cm³`, simulated && h("small.muted", " simulated")];
}

/** What an operator can do about a bottle whose station has a fault. */
export function remedies(sample) {
  const canBeGivenUp = sample.task === "pump" || sample.task === "density";
  return [
    sample.task && button("Retry the task", () => retry(sample)),
    canBeGivenUp && button("Fail the task", () => fail(sample)),
    removal(sample),
  ];
}

export const removal = (sample) => button("Record removal by hand", () => remove(sample));

function details(cell, sample) {
  const { treatment, results } = sample;
  const when = (date) => date && clock(date);
  return [
    h(
      "p.tags",
      stateTag(sample.state),
      urgencyTag(sample.urgency),
      sample.open && h("span.tag.open", "Open"),
    ),
    facts([
      ["Now", activity(sample)],
      ["Being cut short", !sample.ended_at && sample.reason],
      ["Where", whereabouts(cell, sample)],
      ["Expected end", when(sample.expected_end)],
      ["Type", [sample.type, sample.name].filter(Boolean).join(" · ")],
      ["Bottle", [`${sample.volume} ml`, treatment.matrix].filter(Boolean).join(" · ")],
      ["Treatment", steps(treatment)],
      ["Sampled", when(sample.sampled_at)],
      ["Registered", when(sample.registered_at)],
      ["Ended", when(sample.ended_at)],
      ["Density", density(results)],
      ["Pumped at", results.pump],
      ["Open for", results.open_seconds > 0 && duration(results.open_seconds)],
    ]),
    may("lims") && changes(cell, sample),
    sample.trail.length > 0 && [h("h3", "Trail"), trail(cell, sample)],
    sample.attempts.length > 0 && [h("h3", "Tasks"), attempts(sample)],
  ];
}

function steps({ cool_s: cool, pump_s: pump, density_s: measure, lane }) {
  const tasks = Object.entries({ cool, pump, density: measure }).filter(([, seconds]) => seconds);
  return [...tasks.map(([task, seconds]) => `${task} ${duration(seconds)}`), `lane ${lane}`].join(
    ", ",
  );
}

function changes(cell, sample) {
  const inside = cell.bottles.some(({ id }) => id === sample.id) && !sample.moving;
  const faulty = cell.stations.some(
    ({ name, state }) => name === sample.station && state === "faulty",
  );
  const setUrgency = (urgency) => act(samplePath(sample.id, "urgency"), { body: { urgency } });
  const urgencies = URGENCIES.map((urgency) => [urgency, `Urgency ${urgency}`]);
  return [
    !sample.ended_at && choice("Urgency", urgencies, sample.urgency, setUrgency),
    h(
      "div.actions",
      !sample.ended_at && !sample.reason && button("Cancel the sample", () => cancel(sample)),
      may("operator") && inside && (faulty ? remedies(sample) : removal(sample)),
    ),
  ];
}

const row = (...cells) =>
  h(
    "tr",
    cells.map((content) => h("td", content)),
  );
const exactly = (date) => date && clock(date, { seconds: true });

function trail(cell, sample) {
  const visit = ({ station, position, arrived, left }) =>
    row(place(cell, station, position), exactly(arrived), exactly(left));
  return table(["Place", "Arrived", "Left"], sample.trail.map(visit));
}

function attempts(sample) {
  const attempt = ({ task, station, started, ended, failure }) =>
    row(
      `${TASKS[task]}, ${station}`,
      exactly(started),
      failure ? `Failed: ${failure}` : exactly(ended),
    );
  return table(["Task", "Started", "Ended"], sample.attempts.map(attempt));
}
