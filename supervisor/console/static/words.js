// Times, tasks and states as a person reads them.

export const TASKS = {
  cool: "Cooling",
  uncap: "Uncapping",
  pump: "Pumping",
  density: "Measuring",
  recap: "Recapping",
};

export const STATES = {
  registered: "Not loaded",
  loaded: "In the rack",
  in_progress: "In progress",
  done: "Done",
  failed: "Failed",
  cancelled: "Cancelled",
};

const MINUTES = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const clockFormat = new Intl.DateTimeFormat("en-GB", MINUTES);
const exactFormat = new Intl.DateTimeFormat("en-GB", { ...MINUTES, second: "2-digit" });
const dayFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const hourAndMinute = (date) => clockFormat.format(new Date(date));

/** With its day, unless that is today. */
export function clock(date, { seconds = false } = {}) {
  const day = dayFormat.format(new Date(date));
  const time = seconds ? exactFormat.format(new Date(date)) : hourAndMinute(date);
  return day === dayFormat.format(new Date()) ? time : `${day} ${time}`;
}

/** Such as "2 h 18 min", or "4 min 20 s". */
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

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Such as "pump1", "rack position 12" or "exit lane 5". */
export function place(cell, name, position) {
  const station = cell.stations.find((each) => each.name === name);
  if (!station || station.positions === 1) return name;
  return `${name} ${station.kind === "exit" ? "lane" : "position"} ${position}`;
}

/** What is being done to a sample, why nothing is, or why it has ended as it has. */
export function activity(sample) {
  if (sample.waiting_for) return `Waiting: ${sample.waiting_for}`;
  if (sample.moving) return "Being moved by the arm";
  if (sample.task) {
    const left = sample.seconds_left ? `${duration(sample.seconds_left)} left` : "past its time";
    return `${TASKS[sample.task]}, ${left}`;
  }
  return sample.reason ?? "";
}
