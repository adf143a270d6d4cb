// The language of the page. Every sentence goes through `t`, with its English as the key.

const KEY = "a465-language";
const PLACEHOLDER = /\{(\w+)\}/;

// Awaited here, so that any module may translate as it loads.
const catalogues = await fetch("console/languages.json")
  .then((response) => (response.ok ? response.json() : {}))
  .catch(() => ({}));

export const LANGUAGES = ["en", ...Object.keys(catalogues)];

const languageOf = (tag) => tag?.split("-")[0];

export const language =
  [localStorage.getItem(KEY), ...navigator.languages]
    .map(languageOf)
    .find((each) => LANGUAGES.includes(each)) ?? "en";

/** The browser's own variant of the language, such as fr-BE, decides how dates and numbers look. */
export const locale =
  navigator.languages.find((tag) => languageOf(tag) === language) ??
  (language === "en" ? "en-GB" : language);

document.documentElement.lang = language;

const catalogue = catalogues[language] ?? {};
const plurals = new Intl.PluralRules(locale);
const numbers = new Intl.NumberFormat(locale, { useGrouping: "min2" });

/** Loading the page anew also renews the texts that the supervisor has sent. */
export function chooseLanguage(chosen) {
  localStorage.setItem(KEY, chosen);
  location.reload();
}

/**
 * Translate a text, and fill in each `{name}`. A text in two parts, singular and plural with a bar
 * between them, follows `values.count`. If a value is an element, this gives a list of children.
 */
export function t(english, values = {}) {
  const [one, other = one] = english.split("|");
  const entry = catalogue[english] ?? { one, other };
  const text = typeof entry === "string" ? entry : form(entry, values.count);
  const parts = text
    .split(PLACEHOLDER)
    .map((part, index) => (index % 2 ? (values[part] ?? "") : part))
    .map((part) => (typeof part === "number" ? numbers.format(part) : part));
  return parts.every((part) => typeof part === "string") ? parts.join("") : parts;
}

const form = (forms, count) => forms[plurals.select(count)] ?? forms.other;
