// The treatment table, for the views that list or search it.

import { get } from "./api.js";
import { locale } from "./language.js";
import { redraw } from "./screen.js";
import { dotted } from "./words.js";

const FRESH_MS = 15_000;
const byCode = new Intl.Collator(locale, { numeric: true });

let types = null;
let readAt = 0;

/** Called while drawing. Null until the first answer. */
export function watchTypes({ retired = false } = {}) {
  if (Date.now() - readAt > FRESH_MS) readTypes();
  return types?.filter((type) => retired || !type.retired) ?? null;
}

/** A list that cannot be read now is tried again when it is next due. */
export async function readTypes() {
  readAt = Date.now();
  const found = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await get(`/sample-types?${new URLSearchParams({ cursor })}`).catch(() => null);
    if (!page) return;
    found.push(...page.items);
    cursor = page.next;
  }
  types = found.sort((one, other) => byCode.compare(one.code, other.code));
  redraw();
}

/** The words by which a technician knows a type, or a sample of it. */
export const labelsOf = ({ label, point, production_unit: unit }) => dotted(label, point, unit);

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Those that hold every word. The type with that very code is first, then codes that begin so. */
export function searchTypes(list, text) {
  const asked = plain(text.trim());
  const holdsAll = (type) => {
    const known = plain(dotted(type.code, type.name, labelsOf(type)));
    return asked.split(/\s+/).every((word) => known.includes(word));
  };
  const rank = ({ code }) => (plain(code) === asked ? 0 : plain(code).startsWith(asked) ? 1 : 2);
  return list.filter(holdsAll).sort((one, other) => rank(one) - rank(other));
}
