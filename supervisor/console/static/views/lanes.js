// The exit: which bottles stand in each lane, until somebody takes them away.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button } from "../forms.js";
import { t } from "../language.js";
import { watch } from "../live.js";
import { icon, idText, stateTag } from "../marks.js";
import { may } from "../session.js";
import { clock, dotted } from "../words.js";
import { openSample } from "./sample.js";

const LANES_ACROSS = 4;

const watchLanes = () => watch("/lanes", 1500).value?.items;

const isGood = ({ state, valid }) => state === "done" && valid;

/** Green only if every bottle in it is good. */
function lookOf({ full, count, bottles }) {
  if (count === 0) return "vacant-lane";
  return full ? "full" : bottles.every(isGood) ? "good" : "doubtful";
}

const filling = ({ count, capacity }) =>
  capacity ? t("{used} of {positions}", { used: count, positions: capacity }) : count;

/** The lanes in small, for the drawing of the cell: a row for each drawer. */
export function laneTiles(cell) {
  const lanes = watchLanes() ?? cell.lanes.map((lane) => ({ ...lane, count: 0 }));
  const { move } = cell.arm;
  const exit = cell.stations.find(({ role }) => role === "exit");
  const tile = (lane) =>
    h(
      `a.lane.${lookOf(lane)}`,
      {
        href: "#lanes",
        tabindex: -1,
        title: t("Lane {lane}", lane),
        classes: { awaited: move?.to === exit.name && move.to_position === lane.lane },
      },
      h("small", lane.lane),
      h("b", lane.count || ""),
      lane.count > 0 && lookOf(lane) !== "good" && icon("alarm"),
    );
  const drawers = byDrawer(lanes);
  const across =
    drawers.length > 1
      ? Math.min(drawers[0].lanes.length, LANES_ACROSS)
      : Math.min(Math.ceil(Math.sqrt(lanes.length)), LANES_ACROSS);
  return h("div.lanes", { style: { "--across": across } }, lanes.map(tile));
}

function byDrawer(lanes) {
  const drawers = [...new Set(lanes.map(({ drawer }) => drawer))];
  return drawers.map((drawer) => ({
    drawer,
    lanes: lanes.filter((each) => each.drawer === drawer),
  }));
}

export function lanesView() {
  const lanes = watchLanes();
  return lanes && h("div.drawers", byDrawer(lanes).map(drawerSection));
}

function drawerSection({ drawer, lanes }) {
  const used = lanes.filter(({ count }) => count > 0);
  return h(
    "section.drawer",
    { key: drawer },
    drawer !== null &&
      h(
        "header",
        h("h2", t("Drawer {drawer}", { drawer })),
        may("operator") &&
          used.length > 1 &&
          button(t("Mark drawer {drawer} as emptied", { drawer }), () => collect(used)),
      ),
    h("div.drawer-lanes", lanes.map(laneCard)),
  );
}

function laneCard(lane) {
  const item = (bottle) =>
    h(
      "li",
      { key: bottle.id },
      h(
        "div.named",
        button(idText(bottle.id), () => openSample(bottle.id), "link"),
        h("small.muted", dotted(bottle.name, clock(bottle.ended_at))),
        !isGood(bottle) && h("span", stateTag(bottle)),
      ),
    );
  const count = lane.count - lane.bottles.length;
  return h(
    `section.card.lane-card.${lookOf(lane)}`,
    { key: lane.lane, "aria-label": t("Lane {lane}", lane) },
    h(
      "header",
      h("h3", t("Lane {lane}", lane)),
      lane.full && h("span.tag.fault", t("Full")),
      h("span.muted", lane.count > 0 ? filling(lane) : t("Empty")),
    ),
    may("operator") && lane.count > 0 && button(t("Mark as emptied"), () => collect([lane])),
    lane.count > 0 && h("ul.queue", lane.bottles.map(item)),
    count > 0 &&
      h("small.muted", t("and {count} older bottle|and {count} older bottles", { count })),
  );
}

/** It names the bottles that were shown, so one that has arrived since stays listed. */
async function collect(lanes) {
  const count = lanes.reduce((sum, lane) => sum + lane.count, 0);
  const done = t("{count} bottle is collected.|{count} bottles are collected.", { count });
  for (const { lane, count: held, bottles } of lanes) {
    const body = held === bottles.length ? { samples: bottles.map(({ id }) => id) } : undefined;
    if (!(await act(`/lanes/${lane}/collect`, { body, done }))) return;
  }
}
