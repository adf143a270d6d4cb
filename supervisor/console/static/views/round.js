// Registering a collection round without a LIMS. An id is made of the type and the sampling date.

import { change } from "../actions.js";
import { h } from "../dom.js";
import { button, field, select, submitting } from "../forms.js";
import { t } from "../language.js";
import { tell } from "../layers.js";
import { watch } from "../live.js";
import { URGENCIES, urgencyTag } from "../marks.js";
import { labelsOf, searchTypes, watchTypes } from "../sample-types.js";
import { redraw } from "../screen.js";
import { may } from "../session.js";
import { day, dotted, urgencyName } from "../words.js";
import { refusal } from "./upload.js";

const DAYS_OFFERED = 7;
const LARGEST_PAGE = 1000;

/** `ticked` holds the id that was shown for each type, so that two screens cannot both add it. */
const newRound = () => ({
  search: "",
  urgency: "",
  sampled: null,
  ticked: new Map(),
  problem: null,
});
let round = newRound();

export function leaveRound() {
  round = newRound();
}

function set(changes) {
  Object.assign(round, changes);
  redraw();
}

/** Such as 20261221, by the clock of this device. */
const stamp = (date) =>
  String(date.getFullYear() * 10_000 + (date.getMonth() + 1) * 100 + date.getDate());

function lastDays() {
  const now = new Date();
  const before = (_, days) => new Date(now.getFullYear(), now.getMonth(), now.getDate() - days);
  return Array.from({ length: DAYS_OFFERED }, before).map((date) => [stamp(date), day(date)]);
}

const firstId = (code, sampled) => `${code}-${sampled}`;

export function roundView() {
  if (!may("lims")) return h("p.card.nothing", t("Your role may not register samples."));
  round.sampled ??= stamp(new Date());
  const known = watch(`/samples?q=-${round.sampled}&limit=${LARGEST_PAGE}`, 5000).value?.items;
  const types = watchTypes() ?? [];
  const taken = new Set(known?.map(({ id }) => id));
  const entries = searchTypes(types, round.search)
    .filter(({ urgency }) => round.urgency === "" || String(urgency) === round.urgency)
    .map((type) => ({ type, ...nextId(firstId(type.code, round.sampled), taken) }));
  return h(
    "div.round",
    h("h2", t("Tick the bottles of this round")),
    filters(),
    known &&
      h(
        "form",
        { onsubmit: submitting(register) },
        controls(entries),
        round.problem && h("div.card", { role: "alert" }, refusal(round.problem)),
        h("div.ticks", entries.map(tick)),
        entries.length === 0 && h("p.card.nothing", t("No type was found.")),
      ),
  );
}

/** A point may be sampled twice in a day. The second bottle's id ends in -2. */
function nextId(first, taken) {
  let id = first;
  for (let count = 2; taken.has(id); count += 1) id = `${first}-${count}`;
  return { id, again: id !== first };
}

function filters() {
  const urgencies = [["", t("All")], ...URGENCIES.map((each) => [each, urgencyName(each)])];
  const follow = (name) => ({ oninput: ({ target }) => set({ [name]: target.value }) });
  const onchange = ({ target }) => {
    const ticked = [...round.ticked.keys()].map((code) => [code, firstId(code, target.value)]);
    set({ sampled: target.value, ticked: new Map(ticked) });
  };
  return h(
    "form.toolbar",
    { role: "search", onsubmit: (event) => event.preventDefault() },
    field(
      t("Type: code, name or label"),
      h("input", { type: "search", "data-first": true, ...follow("search") }),
    ),
    field(t("Urgency"), select(follow("urgency"), urgencies)),
    field(t("Sampled"), select({ onchange }, lastDays(), round.sampled)),
  );
}

function controls(entries) {
  const count = round.ticked.size;
  const tickAll = () => {
    for (const { type, id, again } of entries) if (!again) round.ticked.set(type.code, id);
    redraw();
  };
  return h(
    "div.actions.pinned",
    button(t("Tick all that are shown"), tickAll),
    button(t("Untick all"), () => set({ ticked: new Map() })),
    h(
      "button.primary",
      { "aria-disabled": count === 0 },
      t("Register {count} sample|Register {count} samples", { count }),
    ),
  );
}

function tick({ type, id, again }) {
  const { ticked } = round;
  const onchange = ({ target }) => {
    if (target.checked) ticked.set(type.code, id);
    else ticked.delete(type.code);
    redraw();
  };
  const drawn = (box) => (box.checked = ticked.has(type.code));
  return h(
    "label.answer",
    { key: type.code },
    h("input", { type: "checkbox", onchange, drawn }),
    h(
      "span",
      h("b", dotted(type.code, type.name)),
      h("small", labelsOf(type)),
      h("small.muted", dotted(ticked.get(type.code) ?? id, type.bottle)),
      again && h("small.doubt-text", t("Already registered for that day")),
    ),
    urgencyTag(type.urgency),
  );
}

async function register() {
  if (round.ticked.size === 0) return;
  const samples = [...round.ticked].map(([type, id]) => ({ id, type }));
  try {
    const { registered: count } = await change("/flows", { samples });
    tell(t("{count} sample registered.|{count} samples registered.", { count }));
    location.hash = "#loading";
  } catch (problem) {
    set({ problem });
  }
}
