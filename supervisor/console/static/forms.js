// The parts that forms are made of. Fields keep their own values, so a drawing never wipes one.

import { h } from "./dom.js";

export const field = (label, control) => h("label.field", h("span", label), control);

/** `options` are pairs of value and text. `chosen` is where it starts. */
export function select(attributes, options, chosen = "") {
  const option = ([value, text]) =>
    h("option", { key: value, value, selected: String(value) === String(chosen) }, text);
  return h("select", attributes, options.map(option));
}

export const button = (label, onclick, kind = "plain") =>
  h(`button.${kind}`, { type: "button", onclick }, label);

/** One of a few, as a row of buttons. */
export function choice(label, options, chosen, choose) {
  const option = ([value, text]) =>
    h(
      "button",
      { type: "button", "aria-pressed": value === chosen, onclick: () => choose(value) },
      text,
    );
  return h("div.choice", { role: "group", "aria-label": label }, options.map(option));
}

/** A handler of `submit` that is given the form's values, and the form. */
export const submitting = (handle) => (event) => {
  event.preventDefault();
  handle(Object.fromEntries(new FormData(event.target)), event.target);
};

export const row = (...cells) =>
  h(
    "tr",
    cells.map((content) => h("td", content)),
  );

export function table(headings, rows) {
  const head = h(
    "tr",
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  return h("table", h("thead", head), h("tbody", rows));
}

/** A button that hands the chosen file to `take`. */
export function upload(label, take) {
  const onchange = async ({ target: input }) => {
    const [file] = input.files;
    if (file) await take(file);
    // So that the same file, once corrected, can be chosen again.
    input.value = "";
  };
  return h(
    "label.upload",
    label,
    h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", onchange }),
  );
}

/** Pairs of label and value. Those without a value are left out. */
export function facts(pairs, kind = "facts") {
  const given = pairs.filter(([, value]) => value || value === 0);
  return h(
    `dl.${kind}`,
    given.map(([label, value]) => h("div", h("dt", label), h("dd", value))),
  );
}
