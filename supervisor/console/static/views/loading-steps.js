// The one way in which a bottle is loaded: a scan shows its position, and a second scan or Enter
// says that it is in. The card shows only the bottle in hand, never the next one.

import { change, whyNotDone } from "../actions.js";
import { samplePath, sampleQuery } from "../api.js";
import { t } from "../language.js";
import { closeLayers, tell } from "../layers.js";
import { watch } from "../live.js";
import { samplesMeant } from "../lookup.js";
import { likelyReadings } from "../misreadings.js";
import { inTurn, isLookingUp } from "../scan-queue.js";
import { focusNext } from "../screen.js";
import { may } from "../session.js";
import { play } from "../sound.js";
import { openSample } from "./sample.js";

const CONFLICT = 409;
const ADDRESS = "#loading";
const SCAN_FIELD = "main [data-scan]";

/**
 * `card.step` is one of these, or `card` is null.
 *   place    `sample` is to be put in `position`, and is not recorded yet
 *   loaded   it has been recorded there
 *   unknown  nobody has registered `id`; `readings` are the ways to spell it
 *   several  the scan may mean any of `meant`
 *   refused  `sample` cannot be loaded now
 * `skipped` are cards that were never confirmed, so their bottles may stand in the rack.
 */
export const loading = { card: null, skipped: [], problem: "" };

export function leaveLoading() {
  Object.assign(loading, { card: null, skipped: [], problem: "" });
}

const enqueue = (step) => inTurn(step, (problem) => complain(whyNotDone(problem)));

function complain(text) {
  play("refused");
  if (location.hash === ADDRESS) loading.problem = text;
  else tell(text, { bad: true, passing: true });
}

function showCard(card) {
  const skipped = [...loading.skipped, loading.card].filter(
    (each) => each?.step === "place" && each.sample.id !== card.sample?.id,
  );
  Object.assign(loading, { card, skipped, problem: "" });
  closeLayers();
  location.hash = ADDRESS;
  focusNext(SCAN_FIELD);
}

export function forget(card) {
  loading.skipped = loading.skipped.filter((each) => each !== card);
  if (loading.card === card) loading.card = null;
  loading.problem = "";
  focusNext(SCAN_FIELD);
}

export function scanBottle(text) {
  // Only a position that was on the screen when the scan came can be confirmed by it.
  const shown = loading.card;
  const view = location.hash;
  enqueue(async () => {
    const meant = await samplesMeant(text);
    if (location.hash !== view && location.hash !== ADDRESS) return;
    const [{ sample, causes } = {}] = meant;
    const loads = location.hash === ADDRESS || !sample || sample.state === "registered";
    if (!may("lims") || !loads) {
      if (sample) openSample(sample.id);
      else complain(t("{text} is not registered.", { text }));
    } else if (meant.length === 0) {
      const readings = likelyReadings(text);
      showCard({
        step: "unknown",
        readings,
        id: readings[0].text,
        search: { text: "", within: "main" },
      });
    } else if (meant.length > 1) {
      showCard({ step: "several", text, meant });
    } else if (shown?.step === "place" && shown.sample.id === sample.id) {
      await record(shown);
    } else {
      await offer(sample, { miss: causes.length > 0 && { text, causes } });
    }
  });
}

export const takeInHand = (id, position) =>
  enqueue(async () => offer(await read(id), { position }));

const read = async (id) => (await samplesMeant(id))[0].sample;

/** The supervisor alone decides the position, so that no two screens can differ. */
async function offer(sample, { miss, position } = {}) {
  try {
    if (sample.state === "registered") {
      const offered = await change(samplePath(sample.id, "offer"), position && { position });
      showCard({ step: "place", sample, position: offered.load_at, miss, since: Date.now() });
      return;
    }
  } catch (problem) {
    if (problem.status !== CONFLICT || position) throw problem;
  }
  play("refused");
  showCard({ step: "refused", sample, miss });
}

/** While an answer is awaited, the card on the screen may not be the bottle in hand. */
export function confirm(card) {
  if (card?.step === "place" && !isLookingUp()) enqueue(() => record(card));
  focusNext(SCAN_FIELD);
}

async function record(card) {
  const { sample, position } = card;
  card.recording = true;
  try {
    await change(samplePath(sample.id, "load"), { position });
  } finally {
    card.recording = false;
  }
  play("loaded");
  if (loading.card === card) loading.card = { ...card, step: "loaded", miss: null };
  forget(card);
}

export function register({ id }, type) {
  if (isLookingUp()) return;
  enqueue(async () => {
    await change("/flows", { samples: [{ id, type: type.code }] });
    await offer(await read(id));
  });
}

/** Called while drawing. Another screen, or the LIMS, may have acted on the bottle meanwhile. */
export function checkCard() {
  const { card } = loading;
  if (card?.step !== "place" || card.recording) return;
  const { id } = card.sample;
  const { value, readAt } = watch(sampleQuery(id));
  if (readAt <= card.since || value.items[0]?.load_at === card.position) return;
  loading.card = null;
  complain(
    t("{id} is no longer expected in position {position}. Scan it again.", {
      id,
      position: card.position,
    }),
  );
}
