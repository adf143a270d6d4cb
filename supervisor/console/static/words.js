// Times, numbers, tasks and states as a person reads them.

import { locale, t } from "./language.js";
import { TASK_NAMES } from "./released.js";

export const taskName = (task) => TASK_NAMES.get(task) ?? task;

export const STATES = {
  registered: t("Not loaded"),
  loaded: t("In the rack"),
  in_progress: t("In progress"),
  done: t("Done"),
  failed: t("Failed"),
  cancelled: t("Cancelled"),
};

export const UNFINISHED = ["registered", "loaded", "in_progress"];

const MINUTES = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const clockFormat = new Intl.DateTimeFormat(locale, MINUTES);
const exactFormat = new Intl.DateTimeFormat(locale, { ...MINUTES, second: "2-digit" });
const dayFormat = new Intl.DateTimeFormat(locale, { dateStyle: "medium" });

export const hourAndMinute = (date) => clockFormat.format(new Date(date));

export const day = (date) => dayFormat.format(new Date(date));

/** With its day, unless that is today. */
export function clock(date, { seconds = false } = {}) {
  const time = seconds ? exactFormat.format(new Date(date)) : hourAndMinute(date);
  return day(date) === day(Date.now()) ? time : `${day(date)} ${time}`;
}

/** `options` are those of `Intl.NumberFormat`. */
export const number = (value, options) =>
  value.toLocaleString(locale, { useGrouping: "min2", ...options });

export const percent = (share) => number(share, { style: "percent", maximumFractionDigits: 1 });

/** Such as "2 h 18 min", or "4 min 20 s". The symbols are the SI's, in every language. */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  const parts = [
    [Math.floor(whole / 3600), "h"],
    [Math.floor(whole / 60) % 60, "min"],
    [whole < 600 ? whole % 60 : 0, "s"],
  ];
  return (
    parts
      .filter(([count]) => count)
      .flat()
      .join(" ") || "0 s"
  );
}

/** Such as "6:05". */
export function countdown(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** Those of the parts that are there, on one line. */
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/** Those of the sentences that are there, as one paragraph. */
export const paragraph = (...sentences) => sentences.filter(Boolean).join(" ");

/** Ids differ at their end, so a long one loses its beginning. No line breaks after the dots. */
export const shortId = (id, most = 18) => (id.length > most ? `…\u2060${id.slice(1 - most)}` : id);

export const urgencyName = (urgency) => t("Urgency {urgency}", { urgency });

/** Such as "pump1", "rack position 12" or "exit lane 5". */
export function place(cell, name, position) {
  const station = cell.stations.find((each) => each.name === name);
  if (!station || station.positions === 1) return name;
  return station.role === "exit"
    ? t("{name} lane {position}", { name, position })
    : t("{name} position {position}", { name, position });
}

/** What is being done to a sample, why nothing is, or why it has ended as it has. */
export function activity(sample) {
  if (sample.waiting_for) return t("Waiting: {reason}", { reason: sample.waiting_for });
  if (sample.moving) return t("Being moved by the arm");
  if (!sample.task) return sample.reason ?? "";
  const task = taskName(sample.task);
  return sample.seconds_left
    ? t("{task}, {time} left", { task, time: duration(sample.seconds_left) })
    : t("{task}, taking longer than expected", { task });
}
