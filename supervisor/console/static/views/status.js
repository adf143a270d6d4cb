// The bar that says what state the cell is in, with the buttons that change it.

import { act, halt } from "../actions.js";
import { silencer } from "../attention.js";
import { h } from "../dom.js";
import { facts } from "../forms.js";
import { t } from "../language.js";
import { icon } from "../marks.js";
import { may } from "../session.js";
import { clock, paragraph, shortId } from "../words.js";
import { LEAVING, lockedBy, openLeaving } from "./leaving.js";

const WHY_STOPPED = {
  pause: t("The arm stays still until you press Start."),
  halt: t("The arm was halted. It stays still until you press Start."),
  restart: t("The supervisor has just started. The arm stays still until you press Start."),
};

const status = (look, mark, title, text, link) => ({ look, mark, title, text, link });

export function statusOf({ value: cell, problem, readAt }) {
  if (problem) {
    const values = { time: clock(readAt), reason: problem.message };
    const text = t("The arm may still be moving. Last seen at {time}; {reason}.", values);
    return status("lost", "lost", t("Connection lost"), text);
  }
  if (cell.interrupted) {
    const text = t("The arm stopped while moving {id}.", { id: shortId(cell.interrupted.sample) });
    return status("trouble", "alarm", t("Needs you"), text, t("Say where the bottle is"));
  }
  if (cell.unverified)
    return status("trouble", "alarm", t("Needs you"), "", t("Check the cell"));
  const running = cell.state === "running";
  const title = titleOf(cell);
  const fault = cell.alarms.find((alarm) => alarm.severity === "fault");
  if (fault) {
    const calling = t("{state}, needs you", { state: title });
    return status("trouble", "alarm", calling, fault.message, t("See what to do"));
  }
  const count = cell.alarms.length;
  const link = count > 0 && t("See {count} warning|See {count} warnings", { count });
  if (cell.pausing)
    return status("paused", "pause", title, t("The arm is finishing its move."), link);
  if (cell.lock) return status("paused", "lock", title, lockedBy(cell.lock), link);
  if (cell.winding_down)
    return status("running", "play", title, t("It pauses once every bottle is closed."), link);
  if (running) return status("running", "play", title, work(cell), link);
  return status("paused", "pause", title, whyStopped(cell), link);
}

function titleOf({ state, pausing, lock, winding_down: winding }) {
  if (pausing) return t("Pausing");
  if (lock) return t("Locked");
  if (winding) return t("Winding down");
  return state === "running" ? t("Running") : t("Paused");
}

function whyStopped({ bottles, stopped_by: cause }) {
  const count = bottles.filter((bottle) => bottle.open).length;
  return paragraph(
    count > 0 && t("{count} bottle is still open.|{count} bottles are still open.", { count }),
    WHY_STOPPED[cause] ?? WHY_STOPPED.pause,
  );
}

function work({ arm, bottles, waiting }) {
  if (arm.move)
    return t("Moving {sample} from {from} to {to}.", {
      ...arm.move,
      sample: shortId(arm.move.sample),
    });
  if (arm.seconds_left > 0) return t("The arm is on its way to {station}.", arm);
  if (bottles.some((bottle) => bottle.state !== "cancelled"))
    return t("The arm waits for its next move.");
  return waiting
    ? t("Waiting for bottles to be loaded.")
    : t("All done. The arm starts on the next bottle that is loaded.");
}

export function statusBar(cell, { look, mark, title, text, link }) {
  const end = cell.expected_end && clock(cell.expected_end);
  return h(
    `section.status.${look}`,
    { "aria-label": t("State of the cell") },
    silencer() ?? icon(mark),
    h(
      "div.state",
      h("strong", { role: "status" }, title),
      h("p", link && h("a", { href: "#alarms" }, link), " ", text),
    ),
    facts(
      [
        [t("In the cell"), cell.bottles.length],
        [t("To be loaded"), cell.waiting],
        [endLabel(cell), end ?? "–"],
      ],
      "figures",
    ),
    may("operator") && controls(cell, look === "lost"),
  );
}

function endLabel({ state, bottles, expected_end: end }) {
  if (end && state !== "running") return t("End if started now");
  return bottles.some((bottle) => bottle.held)
    ? t("End without blocked bottles")
    : t("Expected end");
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
    control(t("Start"), "play", "/cell/start", !lost && cell.allows.includes("start")),
    control(t("Pause"), "pause", "/cell/pause", lost || cell.allows.includes("pause")),
    h(
      "button.control.leave",
      { onclick: openLeaving, "aria-label": LEAVING, title: LEAVING },
      icon("lock"),
    ),
    h(
      "button.halt",
      {
        onclick: halt,
        "aria-keyshortcuts": "Alt+H",
        title: t("Stops the arm now. In danger, use the hard-wired emergency stop."),
      },
      h("b", icon("halt"), t("Halt")),
      h("small", t("Not an emergency stop")),
    ),
  );
}
