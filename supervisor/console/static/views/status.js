// The bar that says what state the cell is in, with the buttons that change it.

import { act, halt } from "../actions.js";
import { h } from "../dom.js";
import { facts } from "../forms.js";
import { icon } from "../marks.js";
import { may } from "../session.js";
import { clock, count } from "../words.js";

const WHY_STOPPED = {
  pause: "The arm stays still until the cell is started.",
  halt: "The arm was halted, and stays still until the cell is started.",
  restart: "The supervisor has just come up. The arm stays still until the cell is started.",
};

export function statusOf({ value: cell, problem, readAt }) {
  const status = (look, mark, title, text, link) => ({ look, mark, title, text, link });
  if (problem) {
    const text = `The arm may still be moving. Last seen at ${clock(readAt)}; ${problem.message}.`;
    return status("lost", "lost", "Connection lost", text);
  }
  if (cell.interrupted) {
    const text = `The arm stopped while moving ${cell.interrupted.sample}.`;
    return status("trouble", "alarm", "Needs you", text, "Say where the bottle is");
  }
  const running = cell.state === "running";
  const title = cell.pausing ? "Pausing" : running ? "Running" : "Paused";
  const fault = cell.alarms.find((alarm) => alarm.severity === "fault");
  if (fault)
    return status("trouble", "alarm", `${title}, needs you`, fault.message, "See what to do");
  const link = cell.alarms.length > 0 && `See ${count(cell.alarms.length, "warning")}`;
  if (cell.pausing) return status("paused", "pause", title, "The arm is finishing its move.", link);
  if (running) return status("running", "play", title, work(cell), link);
  const open = cell.bottles.filter((bottle) => bottle.open).length;
  const warning = open ? `${count(open, "bottle")} still open. ` : "";
  return status(
    "paused",
    "pause",
    title,
    warning + (WHY_STOPPED[cell.stopped_by] ?? WHY_STOPPED.pause),
    link,
  );
}

function work({ arm, bottles, waiting }) {
  if (arm.move) return `Moving ${arm.move.sample} from ${arm.move.from} to ${arm.move.to}.`;
  if (arm.seconds_left > 0) return `The arm is on its way to ${arm.station}.`;
  if (bottles.some((bottle) => bottle.state !== "cancelled"))
    return "The arm waits for its next move.";
  return waiting
    ? "Waiting for bottles to be loaded."
    : "All done. The arm starts on the next bottle that is loaded.";
}

export function statusBar(cell, { look, mark, title, text, link }) {
  const end = cell.expected_end && clock(cell.expected_end);
  return h(
    `section.status.${look}`,
    { "aria-label": "State of the cell" },
    icon(mark),
    h(
      "div.state",
      h("strong", { role: "status" }, title),
      h("p", link && h("a", { href: "#alarms" }, link), " ", text),
    ),
    facts(
      [
        ["In the cell", cell.bottles.length],
        ["Not loaded", cell.waiting],
        [endLabel(cell), end ?? "–"],
      ],
      "figures",
    ),
    may("operator") && controls(cell, look === "lost"),
  );
}

function endLabel({ state, bottles, expected_end: end }) {
  if (end && state !== "running") return "End if started";
  return bottles.some((bottle) => bottle.held) ? "End, held ones aside" : "Expected end";
}

/** Each keeps its place in every state, so that a press never lands on another. */
function controls(cell, lost) {
  const control = (label, mark, path, possible) =>
    h(
      "button.control",
      { "aria-disabled": !possible, onclick: possible && (() => act(path)) },
      icon(mark),
      label,
    );
  return h(
    "div.controls",
    control("Start", "play", "/cell/start", !lost && (cell.state === "paused" || cell.pausing)),
    control("Pause", "pause", "/cell/pause", lost || (cell.state === "running" && !cell.pausing)),
    h(
      "button.halt",
      {
        onclick: halt,
        "aria-keyshortcuts": "Alt+H",
        title: "Stops the arm now. In danger, use the hard-wired emergency stop.",
      },
      h("b", icon("halt"), "Halt"),
      h("small", "Not an emergency stop"),
    ),
  );
}
