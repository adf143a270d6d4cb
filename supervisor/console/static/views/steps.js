// The steps of a treatment, and what they have measured.

import { h } from "../dom.js";
import { t } from "../language.js";
import { icon } from "../marks.js";
import { TIME_COLUMNS } from "../released.js";
import { duration, number, taskName } from "../words.js";

const FIGURES = {
  // One reader's thousands are another's decimals.
  useGrouping: false,
  maximumSignificantDigits: 5,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
};

/** Of a sample type. The supervisor has already checked the text, and spaced it evenly. */
export function stepsOf(type) {
  if (!type.steps) {
    const steps = TIME_COLUMNS.map((each) => ({ ...each, seconds: type[each.column] }));
    return steps.filter(({ seconds }) => seconds);
  }
  return type.steps.split(" > ").flatMap((words, stage) =>
    words.split(" + ").map((step) => {
      const [task, seconds, longest] = step.split(/ |\.\./);
      return { task, seconds: Number(seconds), longest: longest && Number(longest), stage };
    }),
  );
}

/** With a sample's `todo` and `task`, each step also shows how far it has come. */
export function stepList(steps, { todo = steps, task: underWay } = {}) {
  const left = [...todo];
  const isLeft = ({ task, stage }) => {
    const index = left.findLastIndex((each) => each.task === task && each.stage === stage);
    return index >= 0 && left.splice(index, 1).length > 0;
  };
  // A task that comes twice in one stage is done in the written order.
  const waiting = steps.toReversed().map(isLeft).toReversed();
  const current = steps.findIndex(({ task }, index) => waiting[index] && task === underWay);
  const item = ({ task, seconds, longest, stage }, index) => {
    const least = duration(seconds);
    const time = longest ? t("{least} to {most}", { least, most: duration(longest) }) : least;
    const joint = stage === steps[index - 1]?.stage ? "+" : "›";
    return h(
      "li",
      index > 0 && h("span.joint", { title: joint === "+" && t("In any order") }, joint),
      h(
        "span.step",
        { classes: { ended: !waiting[index] }, "aria-current": index === current && "step" },
        !waiting[index] && icon("check"),
        h("b", taskName(task)),
        time,
      ),
    );
  };
  return h("ol.steps", steps.map(item));
}

export function measured({ value, unit, valid }) {
  if (!valid) return h("span.tag.doubtful", t("No valid value"));
  return `${number(value, FIGURES)} ${unit.replace(/m3$/, "m³")}`;
}

export function missedWindow({ task, seconds, longest }) {
  const values = { task: taskName(task), most: duration(longest), time: duration(seconds) };
  return seconds === null
    ? t("{task}: still there after the {most} allowed", values)
    : t("{task}: stayed {time}, and {most} is allowed", values);
}

function longWait({ station, seconds, limit }) {
  const values = { station, most: duration(limit), time: duration(seconds) };
  return seconds === null
    ? t("{station}: still open after the {most} allowed", values)
    : t("{station}: stood open for {time}, and {most} is allowed", values);
}

/** A line for each measurement, each missed window and each long wait. */
export function resultLines(results) {
  const { measurements, missed_windows: missed, long_open_waits: waits, lost, simulated } = results;
  const line = (each) => h("div", h("span.muted", taskName(each.task)), " ", measured(each));
  return [
    measurements.map(line),
    missed.map((each) => h("div.doubt-text", missedWindow(each))),
    waits.map((each) => h("div.doubt-text", longWait(each))),
    lost && h("div.doubt-text", t("Its results are not all stored here")),
    simulated && measurements.length > 0 && h("small.muted", t("Simulated values")),
  ];
}
