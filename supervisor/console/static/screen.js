// When the page is drawn again.

import { patch } from "./dom.js";

const LONGEST_PRESS_MS = 1500;

let describe = () => [];
let timer = null;
let pressedUntil = 0;
let focusWanted = null;

export function show(page) {
  describe = page;
  // What moves between the press and the release of a button would swallow the click.
  addEventListener(
    "pointerdown",
    () => (pressedUntil = performance.now() + LONGEST_PRESS_MS),
    true,
  );
  for (const release of ["pointerup", "pointercancel"]) {
    addEventListener(release, () => (pressedUntil = performance.now() + 30), true);
  }
  addEventListener("resize", redraw);
  setInterval(redraw, 1000);
  redraw();
}

/** Soon, and once for any number of calls. */
export function redraw() {
  timer ??= setTimeout(draw);
}

/** Put the focus on an element, or the one that a selector finds, after the next drawing. */
export function focusNext(target) {
  focusWanted = target;
  redraw();
}

function draw() {
  if (performance.now() < pressedUntil) {
    timer = setTimeout(draw, 15);
    return;
  }
  timer = null;
  patch(document.getElementById("console"), describe());
  if (focusWanted) {
    const wanted =
      typeof focusWanted === "string" ? document.querySelector(focusWanted) : focusWanted;
    const fallback = document.querySelector(".panel") ?? document.querySelector("main");
    (wanted?.isConnected ? wanted : fallback).focus();
    focusWanted = null;
  }
}
