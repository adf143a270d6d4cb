// What stands in each row of the Gantt chart. A row has tracks, and a track has bars.

import { t } from "../language.js";
import { URGENCIES } from "../marks.js";
import { duration } from "../words.js";

export function rowsByStation(cell, timeline, period) {
  const { stays, trips } = within(timeline, period);
  const row = ({ name, role }) => {
    if (role === "exit") return { name, thin: true, tracks: arrivals(timeline, trips, name) };
    const tracks = packed(stays.filter((stay) => stay.station === name));
    const bars = tracks.map((track) => track.flatMap((stay) => stayBars(stay, stay.sample)));
    return { name, thin: tracks.length > 2, tracks: bars };
  };
  const stations = cell.stations.filter(({ role }) => role !== "rack");
  return [
    { name: t("Arm"), tracks: [trips.map((trip) => tripBar(trip, trip.sample))] },
    ...stations.map(row),
  ];
}

/** In the order in which the samples leave the rack. */
export function rowsBySample(cell, timeline, period) {
  const { stays, trips } = within(timeline, period);
  const loaded = trips.filter((trip) => trip.sample !== null);
  const bars = new Map([...timeline.trips, ...stays].map(({ sample }) => [sample, []]));
  for (const stay of stays) bars.get(stay.sample).push(...stayBars(stay, stay.station));
  for (const trip of loaded) bars.get(trip.sample).push({ ...tripBar(trip), kind: "carried" });
  return [...bars]
    .filter(([, track]) => track.length > 0)
    .map(([sample, track]) => ({
      name: sample,
      sample,
      tracks: [track],
      unfinished: track.some(({ end }) => end >= timeline.time),
    }));
}

function within({ stays, trips }, { from, to }) {
  return {
    stays: stays.filter((stay) => stay.leave >= from && stay.arrive <= to),
    trips: trips.filter((trip) => trip.end >= from && trip.start <= to),
  };
}

function stayBars({ sample, station, arrive, ready, leave, open }, label) {
  const values = { sample, station, work: duration(ready - arrive), wait: duration(leave - ready) };
  const tip = open
    ? t("{sample}: {station}, {work}, then waits open for {wait}", values)
    : t("{sample}: {station}, {work}, then waits for {wait}", values);
  return [
    { kind: open ? "open-wait" : "wait", sample, start: ready, end: leave, tip },
    { kind: "work", sample, start: arrive, end: ready, tip, label },
  ].filter(({ start, end }) => end - start >= 1);
}

function tripBar({ sample, from, to, start, end }, label) {
  const way =
    sample === null
      ? t("Empty, to {to}", { to })
      : t("{sample}: {from} to {to}", { sample, from, to });
  const kind = sample === null ? "empty" : "work";
  return { kind, sample, start, end, label, tip: `${way}, ${duration(end - start)}` };
}

/** A track for each urgency. A move that was interrupted on its way has not arrived. */
function arrivals({ time, urgencies }, trips, exit) {
  const marks = trips
    .filter((trip) => trip.sample !== null && trip.to === exit && (trip.lane || trip.end >= time))
    .map(({ sample, end }) => ({
      kind: "arrival",
      sample,
      start: end,
      end,
      tip: t("{sample}: at {exit}", { sample, exit }),
    }));
  return URGENCIES.map((urgency) => marks.filter(({ sample }) => urgencies[sample] === urgency));
}

/** As few tracks as hold the stays without overlap. */
function packed(stays) {
  const tracks = [[]];
  for (const stay of stays.toSorted((one, other) => one.arrive - other.arrive)) {
    const free = tracks.find(
      (track) => track.length === 0 || track.at(-1).leave <= stay.arrive + 1,
    );
    if (free) free.push(stay);
    else tracks.push([stay]);
  }
  return tracks;
}
