// Keeping what the page shows up to date. Events only say that something has changed: the answers
// are read anew, so nothing can be missed across a lost connection or a restart.

import { get, request } from "./api.js";
import { redraw } from "./screen.js";
import { session } from "./session.js";

const POLL_MS = 2000;
const RECONNECT_MS = 1000;
/** Three of the stream's heartbeats. */
const SILENCE_MS = 16_000;
const LONGEST_PAST_SECONDS = 7 * 86_400;

const readings = new Map();
let stream = null;

/** One answer of the API. However often it is outdated, it is read at most once in `restMs`. */
class Reading {
  value = null;
  problem = null;
  /** When `value` was asked for, so it holds every change made before. */
  readAt = 0;
  wanted = true;
  #outdated = false;
  #busy = false;
  #wake = () => {};

  constructor(path, restMs) {
    Object.assign(this, { path, restMs });
    this.outdate();
  }

  async outdate({ urgent = false } = {}) {
    this.#outdated = true;
    if (urgent) this.#wake();
    if (this.#busy) return;
    this.#busy = true;
    while (this.#outdated && session.token) {
      this.#outdated = false;
      await this.#read();
      await new Promise((wake) => setTimeout((this.#wake = wake), this.restMs));
    }
    this.#busy = false;
  }

  async #read() {
    const askedAt = Date.now();
    try {
      this.value = await get(this.path);
      this.problem = null;
      this.readAt = askedAt;
    } catch (problem) {
      this.problem = problem;
    }
    redraw();
  }
}

/** Called while drawing. The path is kept up to date for as long as each drawing asks for it. */
export function watch(path, restMs = 1000) {
  if (!readings.has(path)) readings.set(path, new Reading(path, restMs));
  const reading = readings.get(path);
  reading.wanted = true;
  return reading;
}

/** Called after each drawing. */
export function dropUnwatched() {
  for (const [path, reading] of readings) {
    if (reading.wanted) reading.wanted = false;
    else readings.delete(path);
  }
  if (!session.token) stream?.abort();
}

export function refresh(options) {
  for (const reading of readings.values()) reading.outdate(options);
}

export const watchCell = () => watch("/cell", 250);

/** Eight hours back by the clock, also when the cell's time runs faster. */
export function watchTimeline(restMs) {
  const past = Math.min(Math.round(8 * 3600 * watchCell().value.speed), LONGEST_PAST_SECONDS);
  return watch(`/timeline?past=${past}`, restMs).value;
}

/** Seconds of cell time since the cell was read. They stand still while the connection is lost. */
export function cellSecondsSince() {
  const { value, problem, readAt } = watchCell();
  return problem ? 0 : (Math.min(Date.now() - readAt, POLL_MS) / 1000) * value.speed;
}

export async function stayLive() {
  setInterval(refresh, POLL_MS);
  // A browser has six connections to a host. Streams of hidden tabs would leave none for a halt.
  document.addEventListener("visibilitychange", () => stream?.abort());
  for (;;) {
    if (session.me && !document.hidden) await followEvents();
    await new Promise((resume) => setTimeout(resume, RECONNECT_MS));
  }
}

async function followEvents() {
  stream = new AbortController();
  const giveUp = () => stream.abort();
  let watchdog = setTimeout(giveUp, SILENCE_MS);
  try {
    const reader = (await request("/events/stream", { signal: stream.signal })).body.getReader();
    while (!(await reader.read()).done) {
      clearTimeout(watchdog);
      watchdog = setTimeout(giveUp, SILENCE_MS);
      refresh();
    }
  } catch {
    // Whether the supervisor is gone shows in the next reading of the cell.
  }
  clearTimeout(watchdog);
  refresh();
}
