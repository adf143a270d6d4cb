// The page as a whole: which view is shown, under the bars that are always there.

import { halt } from "./actions.js";
import { callForAttention } from "./attention.js";
import { h } from "./dom.js";
import { t } from "./language.js";
import { closeLayers, closeTopLayer, isAsking, layers, tell } from "./layers.js";
import { dropUnwatched, stayLive, watch, watchCell } from "./live.js";
import { isLookingUp } from "./scan-queue.js";
import { listenForScans } from "./scanner.js";
import { focusNext, redraw, show } from "./screen.js";
import { may, session, signIn } from "./session.js";
import { play } from "./sound.js";
import { VIEWS } from "./views/index.js";
import { scanBottle } from "./views/loading-steps.js";
import { connectingView, signInView } from "./views/sign-in.js";
import { statusBar, statusOf } from "./views/status.js";
import { topBar } from "./views/top-bar.js";

let current = VIEWS[0];
/** The view whose first field has yet to be given the focus. */
let entered = null;

function page() {
  if (!session.token) {
    document.title = `${t("Sign in")} · a465-cell`;
    closeLayers();
    return signInView();
  }
  session.me ??= watch("/me").value;
  const reading = watchCell();
  const cell = reading.value;
  if (!session.me || !cell) return connectingView(reading.problem);
  const status = statusOf(reading);
  document.title = `${status.title} · ${cell.name}`;
  callForAttention(reading);
  if (entered !== current) {
    entered = current;
    focusNext("main [data-first]");
  }
  return [
    topBar(cell, current),
    statusBar(cell, status),
    h(
      "div.stage",
      { classes: { stale: reading.problem } },
      h(
        "main",
        {
          key: current.address,
          "data-view": current.address,
          tabindex: 0,
          inert: isAsking(),
          "aria-busy": isLookingUp(),
          "aria-label": current.name,
        },
        current.draw(cell),
      ),
      layers(cell),
    ),
  ];
}

function followAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token !== null) {
    history.replaceState(null, "", location.pathname);
    if (token) signIn(token);
  }
  current.leave?.();
  current = VIEWS.find((view) => view.address === location.hash) ?? VIEWS[0];
  closeLayers();
  redraw();
}

/** Every shortcut needs Alt, as a scanner types plain letters wherever the focus is. */
function followKey(event) {
  if (event.key === "Escape") closeTopLayer();
  if (!event.altKey || event.ctrlKey || event.metaKey || !session.me) return;
  const letter = event.key.toUpperCase();
  const view = VIEWS.find(({ shortcut }) => shortcut === letter);
  if (view) location.hash = view.address;
  else if (letter === "H" && may("operator")) halt();
  else return;
  event.preventDefault();
}

/** A scan searches or loads. It must not take the user away from a question or a form. */
function followScan(text, origin) {
  if (!session.me || !watchCell().value || origin.onscan?.(text)) return;
  if (isAsking() || origin.closest("form:not([role=search])")) {
    play("refused");
    tell(t("The scan of {text} was ignored. Finish here first.", { text }), {
      bad: true,
      passing: true,
    });
  } else {
    (current.scan ?? scanBottle)(text);
  }
}

listenForScans(followScan);
addEventListener("hashchange", followAddress);
addEventListener("keydown", followKey);
followAddress();
show(() => {
  const described = page();
  dropUnwatched();
  return described;
});
stayLive();
