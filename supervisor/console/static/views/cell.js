// The cell at a glance: shelves and exit above the arm's track, machines below it.

import { h } from "../dom.js";
import { cellSecondsSince, watchTimeline } from "../live.js";
import { URGENCIES, bottle, icon } from "../marks.js";
import { redraw } from "../screen.js";
import { TASKS, countdown } from "../words.js";
import { openSample } from "./sample.js";
import { shelf } from "./shelf.js";
import { openStation, stationTag } from "./station.js";

const LARGEST_SLOT = 96;
const SMALLEST_SLOT = 28;

export function cellView(cell) {
  const ofKind = (...kinds) => cell.stations.filter((station) => kinds.includes(station.kind));
  const shelfCard = (station) =>
    card(cell, station, stationTag(station) ?? occupancy(cell, station), shelf(cell, station));
  return h(
    "div.floor",
    { drawn: (floor) => fit(floor, cell) },
    h(
      "div.shelves",
      ofKind("rack", "cooler").map(shelfCard),
      ofKind("exit").map((exit) => lanes(cell, exit)),
    ),
    track(cell),
    h(
      "div.machines",
      ofKind("decapper", "pump", "densimeter").map((station) => machine(cell, station)),
    ),
    legend(),
  );
}

/** The largest drawing that needs no scrolling. Wrapping decides that, so sizes are tried. */
function fit(floor, { stations }) {
  const room = floor.parentElement;
  const setting = [
    room.offsetWidth,
    room.offsetHeight,
    stations.map((each) => each.positions),
  ].join();
  if (floor.dataset.fitted === setting) return;
  floor.dataset.fitted = setting;
  const grow = (name, least, most) => {
    while (least < most) {
      const pixels = Math.ceil((least + most) / 2);
      floor.style.setProperty(name, `${pixels}px`);
      if (room.scrollHeight <= room.clientHeight) least = pixels;
      else most = pixels - 1;
    }
    floor.style.setProperty(name, `${least}px`);
    return least;
  };
  floor.style.removeProperty("--widening");
  const slot = grow("--slot", SMALLEST_SLOT, LARGEST_SLOT);
  grow("--widening", 0, Math.round(slot / 2));
  redraw();
}

const bottlesAt = (cell, station) =>
  cell.bottles.filter((each) => each.station === station.name && !each.moving);

const occupancy = (cell, station) =>
  h("small", `${bottlesAt(cell, station).length} of ${station.positions}`);

const armStation = ({ arm, stations }) =>
  arm.move?.to ?? arm.station ?? stations.find(({ kind }) => kind === "rack").name;

function card(cell, station, note, ...content) {
  const { name, kind, state } = station;
  const fixed = kind === "rack" || kind === "exit";
  return h(
    `section.station.card.${kind}.${state}`,
    { key: name, "aria-label": name, classes: { visited: armStation(cell) === name } },
    h(
      "header",
      h("h2", fixed ? name : h("button.link", { onclick: () => openStation(name) }, name)),
      note,
    ),
    content,
  );
}

function lanes(cell, station) {
  const trips = watchTimeline(2000)?.trips ?? [];
  const delivered = trips.filter((trip) => trip.lane);
  const lane = (_, index) => {
    const number = index + 1;
    const bottles = delivered.filter((trip) => trip.lane === number).length;
    const awaited = cell.arm.move?.to === station.name && cell.arm.move.to_position === number;
    return h(
      "div.lane",
      { classes: { used: bottles, awaited }, title: `Lane ${number}` },
      h("small", number),
      h("b", bottles || ""),
    );
  };
  const note = h("small", { title: "In the last 8 hours" }, `${delivered.length} out`);
  return card(cell, station, note, h("div.lanes", Array.from({ length: station.positions }, lane)));
}

function machine(cell, station) {
  const [sample] = bottlesAt(cell, station);
  const awaited = cell.arm.move?.to === station.name;
  const matrices = station.matrices.join(", ");
  const equipment = station.caps.length
    ? h("div.caps", station.caps.map(cap))
    : h("small", { title: matrices }, matrices);
  return card(
    cell,
    station,
    null,
    sample
      ? occupant(sample, station)
      : h("div.vacant", { classes: { awaited } }, awaited ? "Reserved" : "Empty"),
    h("footer", stationTag(station) ?? equipment),
  );
}

function cap(owner, index) {
  const text = `Holder ${index + 1}: ${owner ? `cap of ${owner}` : "free"}`;
  return h("i", { classes: { held: owner }, role: "img", "aria-label": text, title: text });
}

function occupant(sample, station) {
  const left = Math.max(0, sample.seconds_left - cellSecondsSince());
  const working = sample.task && station.state !== "faulty";
  const idle = sample.task ? "Check" : sample.held ? "Held" : "Waits";
  return h(
    "button.occupant",
    {
      key: sample.id,
      onclick: () => openSample(sample.id),
      title: sample.waiting_for ?? sample.id,
    },
    bottle(sample),
    h(
      "span.doing",
      h("b", { classes: { idle: !working } }, working ? countdown(left) : idle),
      h("small", TASKS[sample.task] ?? (sample.held ? "in place" : "for the arm")),
      sample.open ? h("span.tag.open", "Open") : h("span.tag", "Closed"),
    ),
    h("span.id", sample.id),
    h(`span.progress.u${sample.urgency}`, {
      classes: { blocked: !working },
      style: { "--done": working ? 1 - left / sample.task_seconds : 0 },
    }),
  );
}

function track(cell) {
  const { move, seconds_left: left } = cell.arm;
  const carried = move && cell.bottles.find((each) => each.id === move.sample);
  const station = armStation(cell);
  const doing = left > 0 ? `to ${station}` : `at ${station}`;
  return h(
    "div.track",
    h(
      "div.arm",
      {
        classes: { doubt: cell.interrupted },
        style: { "--travel": `${Math.min(Math.max(left / cell.speed, 0.2), 2)}s` },
        drawn: placeArm,
      },
      carried ? bottle(carried) : gripper(),
      h(
        "span",
        h("b", carried?.id ?? "Arm"),
        h("small", cell.interrupted ? "in doubt" : move ? `to ${station}` : `empty, ${doing}`),
      ),
      carried?.open && h("span.tag.open", "Open"),
    ),
  );
}

const gripper = () =>
  h(
    "svg.gripper",
    { viewBox: "0 0 28 44", "aria-hidden": true },
    h("path", { d: "M14 7v10M9 36l-5-6V17h20v13l-5 6" }),
  );

/** Where a station stands depends on how the cards have wrapped, so it is measured. */
function placeArm(arm) {
  const rail = arm.parentElement.getBoundingClientRect();
  const station = arm.closest(".floor").querySelector(".visited")?.getBoundingClientRect() ?? rail;
  const half = arm.offsetWidth / 2;
  const middle = station.left + station.width / 2 - rail.left;
  arm.style.left = `${Math.min(Math.max(middle, half), rail.width - half)}px`;
  arm.dataset.reach = station.top < rail.top ? "up" : "down";
}

function legend() {
  const entry = (urgency, open, text) => h("span", bottle({ urgency, open }), text);
  return h(
    "p.legend",
    URGENCIES.map((urgency) => entry(urgency, false, `Urgency ${urgency}`)),
    entry(2, true, "Open"),
    h("span", icon("close"), "Cancelled: take it out"),
    h("span", h("span.caps", h("i.held")), "Cap in a holder"),
    h("span", h("b", "6:05"), "Time left"),
  );
}
