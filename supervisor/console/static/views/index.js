// The views, in the order of the top bar.

import { t } from "../language.js";
import { alarmsView } from "./alarms.js";
import { cellView } from "./cell.js";
import { lanesView } from "./lanes.js";
import { leaveLoading } from "./loading-steps.js";
import { loadingView } from "./loading.js";
import { planView } from "./plan.js";
import { reportView } from "./report.js";
import { leaveRound, roundView } from "./round.js";
import { leaveSamples, samplesView, searchFor } from "./samples.js";
import { leaveTreatments, treatmentsView } from "./treatments.js";

const toLoad = (cell) => cell.to_load.length;
const toEmpty = (cell) => cell.lanes.filter(({ full }) => full).length;
const toAnswer = (cell) => cell.alarms.length + !!cell.interrupted;

/**
 * `shortcut` goes with Alt, and is the same in every language. A view `under` another has no tab.
 * `scan` takes the scans made in the view, and `leave` is called when it goes.
 */
export const VIEWS = [
  { address: "#cell", name: t("Cell"), shortcut: "C", draw: cellView },
  { address: "#plan", name: t("Plan"), shortcut: "P", draw: planView },
  {
    address: "#loading",
    name: t("Loading"),
    shortcut: "L",
    draw: loadingView,
    badge: toLoad,
    leave: leaveLoading,
  },
  {
    address: "#round",
    name: t("Round"),
    shortcut: "N",
    draw: roundView,
    under: "#loading",
    leave: leaveRound,
  },
  { address: "#lanes", name: t("Lanes"), shortcut: "O", draw: lanesView, badge: toEmpty },
  {
    address: "#samples",
    name: t("Samples"),
    shortcut: "S",
    draw: samplesView,
    scan: searchFor,
    leave: leaveSamples,
  },
  {
    address: "#treatments",
    name: t("Treatments"),
    shortcut: "T",
    draw: treatmentsView,
    leave: leaveTreatments,
  },
  { address: "#report", name: t("Report"), shortcut: "R", draw: reportView },
  { address: "#alarms", name: t("Alarms"), shortcut: "A", draw: alarmsView, badge: toAnswer },
];
