// The page as a whole: which view is shown, under the bars that are always there.

import { halt } from "./actions.js";
import { h } from "./dom.js";
import { button } from "./forms.js";
import { closeLayers, closeTopLayer, isAsking, layers } from "./layers.js";
import { dropUnwatched, stayLive, watch, watchCell } from "./live.js";
import { focusNext, redraw, show } from "./screen.js";
import { may, session, signIn, signOut } from "./session.js";
import { alarmsView } from "./views/alarms.js";
import { cellView } from "./views/cell.js";
import { forgetCard, loadingView } from "./views/loading.js";
import { planView } from "./views/plan.js";
import { samplesView } from "./views/samples.js";
import { connectingView, signInView } from "./views/sign-in.js";
import { statusBar, statusOf } from "./views/status.js";

const VIEWS = [
  { name: "Cell", draw: cellView },
  { name: "Plan", draw: planView },
  { name: "Loading", draw: loadingView, badge: (cell) => cell.to_load.length },
  { name: "Samples", draw: samplesView },
  { name: "Alarms", draw: alarmsView, badge: (cell) => cell.alarms.length + !!cell.interrupted },
].map((view) => ({ ...view, address: `#${view.name.toLowerCase()}` }));

let current = VIEWS[0];
/** The view whose first field has yet to be given the focus. */
let entered = null;

function page() {
  if (!session.token) {
    document.title = "Sign in · a465-cell";
    closeLayers();
    return signInView();
  }
  session.me ??= watch("/me").value;
  const reading = watchCell();
  const cell = reading.value;
  if (!session.me || !cell) return connectingView(reading.problem);
  const status = statusOf(reading);
  document.title = `${status.title} · ${cell.name}`;
  if (entered !== current) {
    entered = current;
    focusNext(current.draw === loadingView && may("lims") ? "#scan" : "main");
  }
  return [
    topBar(cell),
    statusBar(cell, status),
    h(
      "div.stage",
      { classes: { stale: reading.problem } },
      h(
        "main",
        { key: current.name, tabindex: -1, inert: isAsking(), "aria-label": current.name },
        current.draw(cell),
      ),
      layers(cell),
    ),
  ];
}

function topBar(cell) {
  const link = (view) => {
    const badge = view.badge?.(cell);
    return h(
      "a",
      {
        href: view.address,
        "aria-current": view === current && "page",
        "aria-keyshortcuts": `Alt+${view.name[0]}`,
      },
      view.name,
      badge > 0 && h(`span.badge.${view.name.toLowerCase()}`, badge),
    );
  };
  const speed = cell.speed === 1 ? "" : ` ${cell.speed}×`;
  return h(
    "header.top",
    h("div.brand", h("img", { src: "console/icon.svg", alt: "" }), h("h1", cell.name)),
    h("nav", VIEWS.map(link)),
    cell.simulated &&
      h("span.simulated", { title: "No real station takes part" }, `Simulated${speed}`),
    h("span.me", h("b", session.me.name), h("small", session.me.role)),
    button("Sign out", () => signOut(), "quiet"),
  );
}

function followAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token !== null) {
    history.replaceState(null, "", location.pathname);
    if (token) signIn(token);
  }
  current = VIEWS.find((view) => view.address === location.hash) ?? VIEWS[0];
  closeLayers();
  forgetCard();
  redraw();
}

/** Every shortcut needs Alt, as a scanner types plain letters wherever the focus is. */
function followKey(event) {
  if (event.key === "Escape") closeTopLayer();
  if (isStrayTyping(event)) document.getElementById("scan")?.focus();
  if (!event.altKey || event.ctrlKey || event.metaKey || !session.me) return;
  const letter = event.key.toUpperCase();
  const view = VIEWS.find(({ name }) => name[0] === letter);
  if (view) location.hash = view.address;
  else if (letter === "H" && may("operator")) halt();
  else return;
  event.preventDefault();
}

/** Left on a button, a scan would be lost, and its Enter would press the button. */
function isStrayTyping({ key = "", altKey, ctrlKey, metaKey, target }) {
  return /^\S$/.test(key) && !altKey && !ctrlKey && !metaKey && !target.matches("input, select");
}

addEventListener("hashchange", followAddress);
addEventListener("keydown", followKey);
followAddress();
show(() => {
  const described = page();
  dropUnwatched();
  return described;
});
stayLive();
