// One sample in the side panel: where it is, its results and trail, and what can be done with it.

import { act, cancel } from "../actions.js";
import { samplePath, sampleQuery } from "../api.js";
import { h } from "../dom.js";
import { choice, facts, row, table } from "../forms.js";
import { t } from "../language.js";
import { openPanel } from "../layers.js";
import { watch } from "../live.js";
import { URGENCIES, lateTag, openTag, stateTag, urgencyTag } from "../marks.js";
import { labelsOf } from "../sample-types.js";
import { may } from "../session.js";
import { activity, clock, dotted, duration, place, taskName, urgencyName } from "../words.js";
import { corrections } from "./corrections.js";
import { offered, remedies } from "./remedies.js";
import { resultLines, stepList } from "./steps.js";

export function openSample(id) {
  openPanel((cell) => {
    const { value, problem } = watch(sampleQuery(id), 500);
    const sample = value?.items[0];
    return { title: id, body: sample ? details(cell, sample) : h("p.muted", problem?.message) };
  });
}

export const whereabouts = (cell, { station, position, moving }) =>
  moving ? t("Arm") : station && place(cell, station, position);

function details(cell, sample) {
  const { treatment, results } = sample;
  const when = (date) => date && clock(date);
  return [
    h(
      "p.tags",
      stateTag(sample),
      urgencyTag(sample.urgency),
      sample.open && openTag(),
      sample.late && lateTag(),
    ),
    h("div.results", resultLines(results)),
    stepList(sample.steps, sample.ended_at && sample.state !== "done" ? {} : sample),
    facts([
      [t("Now"), activity(sample)],
      [t("Being stopped"), !sample.ended_at && sample.reason],
      [t("Where"), whereabouts(cell, sample)],
      [t("Expected end"), when(sample.expected_end)],
      [t("Due"), when(sample.due)],
      [t("Type"), dotted(sample.type, sample.name)],
      [t("Label"), labelsOf(sample)],
      [t("Bottle"), dotted(`${sample.volume} ml`, treatment.matrix)],
      [t("Lane"), treatment.lane],
      [t("Sampled"), when(sample.sampled_at)],
      [t("Registered"), when(sample.registered_at)],
      [t("Ended"), when(sample.ended_at)],
      [t("Collected"), when(sample.collected_at)],
      [t("Open for"), results.open_seconds > 0 && duration(results.open_seconds)],
      [t("Longest handover"), results.handover_seconds > 0 && duration(results.handover_seconds)],
    ]),
    may("lims") && changes(sample),
    sample.trail.length > 0 && [h("h3", t("Where it has been")), trail(cell, sample)],
    sample.attempts.length > 0 && [h("h3", t("Tasks")), attempts(sample)],
    sample.runs.length > 0 && [h("h3", t("Earlier runs")), runs(sample)],
  ];
}

function changes(sample) {
  const setUrgency = (urgency) => act(samplePath(sample.id, "urgency"), { body: { urgency } });
  const urgencies = URGENCIES.map((urgency) => [urgency, urgencyName(urgency)]);
  return [
    sample.allows.includes("urgency") &&
      choice(t("Urgency"), urgencies, sample.urgency, setUrgency),
    h(
      "div.actions",
      offered(sample, ["cancel", t("Cancel the sample"), cancel]),
      corrections(sample),
      may("operator") && remedies(sample),
    ),
  ];
}

const exactly = (date) => date && clock(date, { seconds: true });

function trail(cell, sample) {
  const visit = ({ station, position, arrived, left }) =>
    row(place(cell, station, position), exactly(arrived), exactly(left));
  return table([t("Place"), t("Arrived"), t("Left")], sample.trail.map(visit));
}

function runs(sample) {
  const run = (each) =>
    row(clock(each.ended_at), stateTag(each), [each.reason, resultLines(each.results)]);
  return table([t("Ended"), t("State"), t("Result")], sample.runs.map(run));
}

function attempts(sample) {
  const attempt = ({ task, station, started, ended, failure, vouched }) =>
    row(
      `${taskName(task)}, ${station}`,
      exactly(started),
      failure
        ? t("Failed: {failure}", { failure })
        : dotted(exactly(ended), vouched && t("as an operator says")),
    );
  return table([t("Task"), t("Started"), t("Ended")], sample.attempts.map(attempt));
}
