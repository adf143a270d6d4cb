// Barcode scanners. One types an id wherever the focus is and ends it with Enter or Tab, which
// would press a button or send a form. So every key passes here before any control sees it.

import { h } from "./dom.js";
import { t } from "./language.js";
import { redraw } from "./screen.js";

/** Only in an ordinary text field is a scan known by its speed. No hand keeps this up. */
const KEY_GAP_MS = 50;
const SHORTEST_SCAN = 3;
/** A scanner may end with more than one key, such as a carriage return and a line feed. */
const SHORTEST_TAIL_MS = 150;
const LONGEST_TAIL_MS = 600;
const STALE_MS = 3000;

const TEXT_FIELD = "textarea, input:not([type=radio], [type=checkbox], [type=file])";
/** Nobody types a letter in these, and in a date a space would open the calendar. */
const FIGURE_FIELD = "[type=date], [type=number]";

/** What has been typed while the focus was on no text field. */
let stray = "";
/** The latest quick keys in a text field, and what the field held before them. */
let burst = null;
let typedAt = -Infinity;
let tailUntil = -Infinity;

/**
 * `take` is given the text of each scan, and the element that had the focus. A field marked
 * `data-scan` is there for scans: stray keys go to it, and Enter or Tab takes all that it holds.
 */
export function listenForScans(take) {
  addEventListener("keydown", (event) => follow(event, take), true);
  // A scanner may spell each character as Alt and a number. That comes with no key of its own.
  addEventListener(
    "keypress",
    (event) => !event.target.matches(TEXT_FIELD) && event.key.length === 1 && type(event),
    true,
  );
  addEventListener("pointerdown", () => setStray(""), true);
}

export const strayKeys = () =>
  stray && h("p.stray", t("Reading {text}", { text: h("b", stray) }), h("kbd", t("Esc")));

function setStray(text) {
  if (text !== stray) redraw();
  stray = text;
}

function follow(event, take) {
  const { key = "", timeStamp: now } = event;
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (modified && !event.getModifierState("AltGraph")) {
    // A line feed is sent as Ctrl+J, and a group separator as Ctrl+]. Alt+H must always halt.
    const inScan = now < tailUntil || now - typedAt < KEY_GAP_MS;
    if (event.ctrlKey && inScan && "j]".includes(key.toLowerCase())) swallow(event);
  } else if (key === "Enter" || key === "Tab") {
    end(event, take);
  } else if ([...key].length === 1 || key === "Dead") {
    type(event);
  } else if (stray && (key === "Escape" || key === "Backspace")) {
    swallow(event);
    setStray(key === "Escape" ? "" : stray.slice(0, -1));
  }
}

function type(event) {
  const { target, timeStamp: now } = event;
  const gap = now - typedAt;
  typedAt = now;
  const key = event.key === "Dead" ? "^" : event.key;
  if (target.matches(TEXT_FIELD) && !stray) {
    if (burst?.field !== target || gap > KEY_GAP_MS || event.repeat) {
      burst = { field: target, before: target.value, text: "" };
    }
    burst.text += key;
    if (!target.matches(FIGURE_FIELD) || /[\d.,/-]/.test(key)) return;
    swallow(event);
    setStray(takeBurst());
    return;
  }
  if (key === " " && !stray) return;
  const field = document.querySelector("main:not([inert]) [data-scan]");
  if (field && !stray && event.type === "keydown" && !target.closest("form, .panel")) {
    field.value = "";
    field.focus();
    return;
  }
  swallow(event);
  setStray((gap < STALE_MS ? stray : "") + key);
}

function end(event, take) {
  const { target, timeStamp: now } = event;
  const text = scanned(event);
  burst = null;
  if (text !== null) {
    swallow(event);
    tailUntil = now + Math.min(Math.max(3 * (now - typedAt), SHORTEST_TAIL_MS), LONGEST_TAIL_MS);
    // Whatever else the scanner sends must find no control under it.
    if (!target.matches(TEXT_FIELD)) target.closest(".question, .panel, main")?.focus();
    if (document.activeElement === target && target.matches("a, button, select")) target.blur();
    if (text.trim()) take(text.trim(), target);
  } else if (now < tailUntil) {
    swallow(event);
  } else if (event.key === "Enter" && target.matches("input:not([type=file], [type=password])")) {
    // A slow scanner cannot be told from a hand, so a form is sent by its button alone.
    event.preventDefault();
  }
}

/** Takes the scan that this key ends out of where it was typed. Null if it ends none. */
function scanned({ target, timeStamp: now }) {
  if (stray) {
    const text = stray;
    setStray("");
    return text;
  }
  if (target.matches("[data-scan]") && target.value) {
    const text = target.value;
    target.value = "";
    return text;
  }
  const quick = burst?.field === target && now - typedAt <= KEY_GAP_MS;
  if (!quick || burst.text.length < SHORTEST_SCAN || target.type === "password") return null;
  return takeBurst();
}

function takeBurst() {
  const { field, before, text } = burst;
  burst = null;
  if (field.value === before) return text;
  field.value = before;
  for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
  return text;
}

function swallow(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}
