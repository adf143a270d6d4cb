// What a label may have said, given what a badly set scanner has typed.

import { t } from "./language.js";

const AIM_PREFIX = /^\][A-Za-z][0-9A-Za-z](?=.)/;

// Key by key: what a US keyboard types, and what a Belgian one does. Without Shift, then with it.
const US = ["`1234567890-=qw[]\\a;'zm,./", '~!@#$%^&*()_+QW{}|A:"ZM<>?'];
const BELGIAN = ["²&é\"'(§è!çà)-az^$µqmùw,;:=", "³1234567890°_AZ¨*£QM%W?./+"];

const CAUSES = {
  prefix: t("The scanner sends a prefix that names the kind of barcode."),
  layout: t("The scanner is set for a US keyboard, and this one is Belgian."),
  capitals: t("Capitals and small letters differ. Caps Lock may be on."),
  zeros: t("The zeros at the start differ."),
};

const swapCase = (text) =>
  text.replace(/[a-zà-þ]/gi, (letter) =>
    letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase(),
  );

function keyByKey(text, from, to) {
  return [...text].map((key) => to[from.indexOf(key)] ?? key).join("");
}

const fromBelgian = (text) => keyByKey(text, BELGIAN.join(""), US.join(""));

/** On a Belgian keyboard under Windows, Caps Lock acts as Shift on every key. */
const fromShiftedBelgian = (text) => keyByKey(text, BELGIAN.toReversed().join(""), US.join(""));

/** Each has its `text` and the `causes` that would explain it. The fewer causes, the earlier. */
export function readings(typed) {
  const { prefix, layout, capitals } = CAUSES;
  return [
    { text: typed, causes: [] },
    { text: swapCase(typed), causes: [capitals] },
    { text: fromBelgian(typed), causes: [layout] },
    { text: fromBelgian(swapCase(typed)), causes: [layout, capitals] },
    { text: fromShiftedBelgian(typed), causes: [layout, capitals] },
  ].flatMap((reading) => {
    const text = reading.text.replace(AIM_PREFIX, "");
    return text === reading.text
      ? [reading]
      : [reading, { text, causes: [...reading.causes, prefix] }];
  });
}

/** What is left of an id when capitals and leading zeros, which a spreadsheet drops, are ignored. */
export const folded = (id) => id.toLowerCase().replace(/^0+(?=.)/, "");

/** Why `id` may have come as `typed`: nothing if it is the same, and null if it cannot have. */
export function causesOfMiss(typed, id) {
  const all = readings(typed);
  const exact = all.find(({ text }) => text === id);
  if (exact) return exact.causes;
  const near = all.find(({ text }) => folded(text) === folded(id));
  if (!near) return null;
  const cause = near.text.length === id.length ? CAUSES.capitals : CAUSES.zeros;
  return [...new Set([...near.causes, cause])];
}

/** For a label that nobody has registered: the readings worth offering, the likeliest first. */
export function likelyReadings(typed) {
  const all = readings(typed);
  const [plain] = all;
  const oddities = (text) => text.replace(/[A-Za-z0-9 ._/-]/g, "").length;
  // One accent is more likely a word than a digit.
  const retyped = oddities(typed) > 1 && all.find(({ text }) => oddities(text) === 0);
  const best = retyped || all.find(({ text }) => text === typed.replace(AIM_PREFIX, ""));
  return best === plain ? [plain] : [best, plain];
}
