// Which sample a scan means.

import { get } from "./api.js";
import { causesOfMiss, folded, readings } from "./misreadings.js";
import { t } from "./language.js";
import { UNFINISHED } from "./words.js";

const LONGEST_ID = 128;

const find = async (...pairs) => (await get(`/samples?${new URLSearchParams(pairs)}`)).items;

/**
 * The samples that the text may mean, each with the `causes` of the difference. One with that
 * very id stands alone. Unfinished ones come before ended ones, which are given only for want of
 * those.
 */
export async function samplesMeant(typed) {
  if (typed.length > 2 * LONGEST_ID) return [];
  const texts = [...new Set(readings(typed).map(({ text }) => text))];
  const explained = (samples) =>
    [...new Map(samples.map((sample) => [sample.id, sample])).values()]
      .map((sample) => ({ sample, causes: causesOfMiss(typed, sample.id) }))
      .filter(({ causes }) => causes);
  const spellings = texts.flatMap((text) => [text, text.toUpperCase(), text.toLowerCase()]);
  const known = explained(await find(...[...new Set(spellings)].map((text) => ["id", text])));
  const exact = known.filter(({ sample }) => sample.id === typed);
  if (exact.length > 0) return exact;
  const states = UNFINISHED.map((state) => ["state", state]);
  const searches = [...new Set(texts.map(folded))].map((text) => find(["q", text], ...states));
  const found = (await Promise.all(searches)).flat();
  const meant = [explained(found), known, ofType(found, typed)].find((each) => each.length) ?? [];
  const fewest = Math.min(...meant.map(({ causes }) => causes.length));
  return meant.filter(({ causes }) => causes.length === fewest);
}

/** The bottles of a round may carry no barcode. A technician then knows them by their type. */
function ofType(samples, code) {
  const causes = [t("That is the code of its type.")];
  const waiting = samples.filter(({ type, state }) => type === code && state === "registered");
  return [...new Map(waiting.map((sample) => [sample.id, { sample, causes }])).values()];
}
