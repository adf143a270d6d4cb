// The cell at a glance: shelves and exit above the arm's track, machines below it.

import { h } from "../dom.js";
import { t } from "../language.js";
import { cellSecondsSince } from "../live.js";
import { URGENCIES, bottle, icon, idText, openTag } from "../marks.js";
import { redraw } from "../screen.js";
import { countdown, taskName } from "../words.js";
import { firstSteps } from "./first-steps.js";
import { laneTiles } from "./lanes.js";
import { openSample } from "./sample.js";
import { layoutOf, shelf } from "./shelf.js";
import { openStation, stationTag } from "./station.js";

const FEWEST_SLOTS_ACROSS = 13;
const SMALLEST_SLOT = 26;

export function cellView(cell) {
  const ofRole = (...roles) =>
    roles.flatMap((role) => cell.stations.filter((station) => station.role === role));
  const shelfCard = (station) =>
    card(cell, station, stationTag(station) ?? occupancy(cell, station), shelf(cell, station));
  return h(
    "div.floor",
    { drawn: (floor) => fit(floor, cell) },
    firstSteps(cell),
    h(
      "div.shelves",
      ofRole("rack", "shelf").map(shelfCard),
      ofRole("exit").map((exit) => lanes(cell, exit)),
    ),
    track(cell),
    h(
      "div.machines",
      ofRole("decapper", "machine").map((station) => machine(cell, station)),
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
    floor.childElementCount,
    stations.map((each) => each.positions),
  ].join();
  if (floor.dataset.fitted === setting) return;
  floor.dataset.fitted = setting;
  let [least, most] = [SMALLEST_SLOT, Math.round(room.offsetWidth / FEWEST_SLOTS_ACROSS)];
  while (least < most) {
    const pixels = Math.ceil((least + most) / 2);
    floor.style.setProperty("--slot", `${pixels}px`);
    if (room.scrollHeight <= room.clientHeight) least = pixels;
    else most = pixels - 1;
  }
  floor.style.setProperty("--slot", `${least}px`);
  redraw();
}

const bottlesAt = (cell, station) =>
  cell.bottles.filter((each) => each.station === station.name && !each.moving);

const occupancy = (cell, station) =>
  h("small", t("{used} of {positions}", { ...station, used: bottlesAt(cell, station).length }));

const armStation = ({ arm, stations }) =>
  arm.move?.to ?? arm.station ?? stations.find(({ role }) => role === "rack").name;

function card(cell, station, note, ...content) {
  const { name, role, state } = station;
  const fixed = role === "rack" || role === "exit";
  return h(
    `section.station.card.${role}.${state}`,
    {
      key: name,
      "aria-label": name,
      classes: { visited: armStation(cell) === name },
      style: station.volumes.length > 0 ? { "--columns": layoutOf(station).columns } : {},
    },
    h(
      "header",
      h("h2", fixed ? name : h("button.link", { onclick: () => openStation(name) }, name)),
      note,
    ),
    content,
  );
}

function lanes(cell, station) {
  const count = cell.lanes.reduce((sum, lane) => sum + lane.count, 0);
  return card(cell, station, h("small", t("{count} out", { count })), laneTiles(cell));
}

function machine(cell, station) {
  const [sample] = bottlesAt(cell, station);
  const awaited = cell.arm.move?.to === station.name;
  const takes = (station.matrices.length > 0 ? station.matrices : station.tasks.map(taskName)).join(
    ", ",
  );
  const equipment = station.caps.length
    ? h("div.caps", station.caps.map(cap))
    : h("small", { title: takes }, takes);
  return card(
    cell,
    station,
    null,
    sample
      ? occupant(sample, station)
      : h("div.vacant", { classes: { awaited } }, awaited ? t("Reserved") : t("Empty")),
    h("footer", stationTag(station) ?? equipment),
  );
}

function cap(owner) {
  const text = owner ? t("Cap of {owner}", { owner }) : t("Free cap holder");
  return h("i", { classes: { held: owner }, role: "img", "aria-label": text, title: text });
}

function occupant(sample, station) {
  const left = Math.max(0, sample.seconds_left - cellSecondsSince());
  const working = sample.task && station.state !== "faulty";
  const idle = sample.task ? t("Fault") : sample.held ? t("Blocked") : t("Ready");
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
      h(
        "small",
        sample.task ? taskName(sample.task) : sample.held ? t("in place") : t("for the arm"),
      ),
      sample.open ? openTag() : h("span.tag", t("Closed")),
    ),
    idText(sample.id),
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
  const doing =
    left > 0 ? t("empty, to {station}", { station }) : t("empty, at {station}", { station });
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
        h("b", carried ? idText(carried.id) : t("Arm")),
        h(
          "small",
          cell.interrupted
            ? t("stopped during a move")
            : move
              ? t("to {station}", { station })
              : doing,
        ),
      ),
      carried?.open && openTag(),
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
  const left = Math.min(Math.max(middle, half), rail.width - half);
  arm.style.left = `${left}px`;
  arm.style.setProperty("--aside", `${middle - left}px`);
  arm.dataset.reach = station.top < rail.top ? "up" : "down";
}

const ORDER = [t("Urgency 0 goes first"), t("then 1"), t("then 2")];

function legend() {
  const entry = (urgency, open, text) => h("span", bottle({ urgency, open }), text);
  return h(
    "p.legend",
    URGENCIES.map((urgency) => entry(urgency, false, ORDER[urgency])),
    entry(2, true, t("Open")),
    h("span", icon("close"), t("Cancelled: take it out")),
    h("span", icon("pause"), t("Blocked by a station")),
    h("span", h("span.caps", h("i.held")), t("Cap in a holder")),
    h("span", h("b", "6:05"), t("Time left")),
  );
}
