// Calling somebody who is not looking at the page: a sound, and the browser's notification.

import { alarmTitle } from "./alarm-titles.js";
import { h } from "./dom.js";
import { t } from "./language.js";
import { icon } from "./marks.js";
import { redraw } from "./screen.js";
import { isSoundBlocked, isSoundOn, play } from "./sound.js";

const REPEAT_MS = 8000;
/** A restart, or one lost answer, is no reason to call anybody. */
const LOST_PATIENCE_MS = 30_000;

/** The calls that stand, by key. An `urgent` one sounds again and again, until it is silenced. */
const standing = new Map();
let soundedAt = 0;

/** Called while drawing, with the reading of the cell. */
export function callForAttention(reading) {
  const calls = new Map(callsOf(reading).map((call) => [call.key, call]));
  for (const [key, call] of standing) {
    if (calls.has(key)) continue;
    call.notification?.close();
    standing.delete(key);
  }
  const fresh = [...calls.values()].filter(({ key }) => !standing.has(key));
  for (const call of fresh) standing.set(call.key, { ...call, notification: notify(call) });
  const due = fresh.some(({ urgent }) => urgent) || Date.now() - soundedAt >= REPEAT_MS;
  if (isRinging() && due) {
    soundedAt = Date.now();
    play("fault");
  } else if (fresh.length > 0) {
    play("warning");
  }
}

function callsOf({ value: cell, problem, readAt }) {
  const calls = cell.alarms
    .filter((alarm) => !alarm.acknowledged)
    .map((alarm) => ({
      key: `alarm ${alarm.id}`,
      title: alarmTitle(alarm),
      body: alarm.message,
      urgent: alarm.severity === "fault" || alarm.kind === "open_too_long",
    }));
  const count = cell.bottles.filter((bottle) => bottle.open).length;
  // Whoever has pressed Pause or Halt knows of it. Nobody has asked for a restart.
  if (count > 0 && cell.state !== "running" && cell.stopped_by === "restart") {
    const body = t("{count} bottle is still open.|{count} bottles are still open.", { count });
    calls.push({ key: "open", title: t("The cell has stopped"), body, urgent: true });
  }
  if (problem && Date.now() - readAt > LOST_PATIENCE_MS) {
    const urgent = cell.bottles.length > 0;
    calls.push({ key: "lost", title: t("Connection lost"), body: problem.message, urgent });
  }
  return calls;
}

const isRinging = () => [...standing.values()].some(({ urgent }) => urgent);

function notify({ key, title, body, urgent }) {
  if (globalThis.Notification?.permission !== "granted") return null;
  try {
    const options = { body, tag: key, icon: "console/icon.svg", requireInteraction: urgent };
    const notification = new Notification(title, options);
    notification.onclick = () => {
      focus();
      location.hash = "#alarms";
    };
    return notification;
  } catch {
    // Android lets only a service worker notify. The sound is left.
    return null;
  }
}

function silence() {
  for (const call of standing.values()) call.urgent = false;
  redraw();
}

/** Silences this screen alone, and only the calls that stand now. */
export function silencer() {
  if (!isRinging() || !isSoundOn()) return null;
  return isSoundBlocked()
    ? h("button.ringing", { onclick: redraw }, icon("mute"), t("Allow sound"))
    : h("button.ringing", { onclick: silence }, icon("mute"), t("Silence"));
}
