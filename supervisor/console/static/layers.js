// What lies over a view: a side panel, a question, a notice. None is modal, because the status bar
// and its Halt button must stay in reach.

import { h } from "./dom.js";
import { button } from "./forms.js";
import { t } from "./language.js";
import { icon } from "./marks.js";
import { strayKeys } from "./scanner.js";
import { focusNext, redraw } from "./screen.js";

const NOTICE_MS = 6000;

let panel = null;
let question = null;
let notice = null;

/** `describe` is called with the cell at each drawing, and gives a title and a body. */
export function openPanel(describe) {
  panel = { describe, opener: document.activeElement, key: performance.now() };
  focusNext(".panel");
}

/** Whether the user agrees. The focus starts on the answer that changes nothing. */
export function ask(title, text, yes) {
  question?.answer(false);
  return new Promise((answer) => {
    question = { title, text, yes, answer, opener: document.activeElement };
    focusNext(".question .plain");
  });
}

/** Unless it is `passing`, bad news stays until it is dismissed, or other news comes. */
export function tell(text, { bad = false, passing = !bad } = {}) {
  notice = { text, bad, until: passing ? Date.now() + NOTICE_MS : Infinity };
  redraw();
}

export function closeTopLayer() {
  if (question) answer(false);
  else if (panel) closePanel();
  else dismiss();
}

export function closeLayers() {
  question?.answer(false);
  question = panel = null;
}

export const isAsking = () => question !== null;

export function layers(cell) {
  return [panel && panelLayer(cell), question && questionLayer(), noticeLayer()];
}

function answer(agreed) {
  question.answer(agreed);
  focusNext(question.opener);
  question = null;
}

export function closePanel() {
  focusNext(panel?.opener);
  panel = null;
}

export function dismiss() {
  notice = null;
  redraw();
}

const closer = (onclick) =>
  h("button.closer", { "aria-label": t("Close"), onclick }, icon("close"));

function panelLayer(cell) {
  const { title, body } = panel.describe(cell);
  return h(
    "aside.panel",
    { key: panel.key, tabindex: -1, inert: isAsking(), "aria-labelledby": "panel-title" },
    h("header", h("h2", { id: "panel-title" }, title), closer(closePanel)),
    body,
  );
}

function questionLayer() {
  return h(
    "div.scrim",
    h(
      "div.question.card",
      {
        role: "alertdialog",
        tabindex: -1,
        "aria-labelledby": "question",
        "aria-describedby": "consequence",
      },
      h("h2", { id: "question" }, question.title),
      h("p", { id: "consequence" }, question.text),
      h(
        "div.actions",
        button(t("Go back"), () => answer(false)),
        button(question.yes, () => answer(true), "danger"),
      ),
    ),
  );
}

function noticeLayer() {
  const shown = notice && Date.now() < notice.until;
  return h(
    "div.notices",
    strayKeys(),
    h(
      "div",
      { "aria-live": "polite" },
      shown &&
        h(
          "div.notice",
          { classes: { bad: notice.bad } },
          icon(notice.bad ? "alarm" : "check"),
          h("span", notice.text),
          closer(dismiss),
        ),
    ),
  );
}
