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
    h("button", { "aria-pressed": value === chosen, onclick: () => choose(value) }, text);
  return h("div.choice", { role: "group", "aria-label": label }, options.map(option));
}

/** A handler of `submit` that is given the form's values, and the form. */
export const submitting = (handle) => (event) => {
  event.preventDefault();
  handle(Object.fromEntries(new FormData(event.target)), event.target);
};

export function table(headings, rows) {
  const head = h(
    "tr",
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  return h("table", h("thead", head), h("tbody", rows));
}

/** Pairs of label and value. Those without a value are left out. */
export function facts(pairs, kind = "facts") {
  const given = pairs.filter(([, value]) => value || value === 0);
  return h(
    `dl.${kind}`,
    given.map(([label, value]) => h("div", h("dt", label), h("dd", value))),
  );
}
