// A few words for each kind of alarm. Its message and advice come from the supervisor.

import { t } from "./language.js";
import { ALARM_TITLES } from "./released.js";

const TITLES = {
  ...ALARM_TITLES,
  arm_fault: t("The arm has a fault"),
  store_fault: t("The database cannot be written"),
  cell_unverified: t("The cell has to be checked"),
  no_plan: t("No plan can be found"),
  station_silent: t("A station does not answer"),
  task_overdue: t("A task is taking too long"),
  task_failed: t("A task has failed"),
  open_too_long: t("A bottle has been open too long"),
  sample_failed: t("A sample has failed"),
  no_result: t("A measurement gave no value"),
  implausible_result: t("A measurement is out of range"),
  window_missed: t("A bottle stayed too long at a station"),
  waiting_to_load: t("Bottles are waiting to be loaded"),
  lane_full: t("A lane is full"),
  late: t("A sample will be late"),
  solver_fault: t("The plan is not being improved"),
};

export const severityName = (severity) => (severity === "fault" ? t("Fault") : t("Warning"));

export const alarmTitle = ({ kind, severity }) => TITLES[kind] ?? severityName(severity);
