// The tasks and columns of the SICP cell, as spellings of the general model. Nothing else in the
// console knows these words.

import { t } from "./language.js";

/** The tasks that need no table in the cell file. A lab's own are shown by their names. */
export const TASK_NAMES = new Map([
  ["uncap", t("Uncapping")],
  ["recap", t("Recapping")],
  ["cool", t("Cooling")],
  ["pump", t("Pumping")],
  ["density", t("Density")],
]);

/** The columns that stand in place of `steps`, which are `cool > pump + density`. */
export const TIME_COLUMNS = [
  { column: "cool_s", task: "cool", stage: 0 },
  { column: "pump_s", task: "pump", stage: 1 },
  { column: "density_s", task: "density", stage: 1 },
];

/** Numbers that are shown only for a type that has them. */
export const OPTIONAL_COLUMNS = ["pump"];

export const COLUMN_NAMES = {
  cool_s: t("Cooling, in seconds"),
  pump_s: t("Pumping, in seconds"),
  density_s: t("Density, in seconds"),
  pump: t("Fixed pump of the old rule"),
};

export const ALARM_TITLES = { no_density: t("A measurement gave no value") };
