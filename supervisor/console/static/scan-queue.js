// A scanner is quicker than the supervisor's answers, so each scan waits for the one before it.

import { redraw } from "./screen.js";

let queue = Promise.resolve();
let queued = 0;

export const isLookingUp = () => queued > 0;

export function inTurn(step, failed) {
  queued += 1;
  redraw();
  queue = queue
    .then(step)
    .catch(failed)
    .finally(() => {
      queued -= 1;
      redraw();
    });
}
