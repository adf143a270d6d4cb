// The guided recovery of a move in doubt. The operator looks; the console never answers for them.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button, submitting } from "../forms.js";
import { t } from "../language.js";
import { ask, tell } from "../layers.js";
import { watchCell } from "../live.js";
import { bottle, icon, openTag } from "../marks.js";
import { focusNext, redraw } from "../screen.js";
import { may } from "../session.js";
import { dotted, paragraph, place } from "../words.js";

/** The answer for which the question is being asked again. */
let correcting = null;

/** It can be corrected until the cell is started. */
export function lastAnswer(cell) {
  const move = cell.answered;
  if (correcting === identity(move)) return recovery(cell, move);
  const correct = () => {
    correcting = identity(move);
    focusNext(".recovery input");
  };
  const [where] = answersAbout(cell, move)[move.found];
  return h(
    "section.card",
    h("h2", t("The answer about {sample}", move)),
    h("p", where),
    may("operator") && h("div.actions", button(t("Correct the answer"), correct)),
  );
}

function answersAbout(cell, move) {
  const source = place(cell, move.from, move.from_position);
  const target = place(cell, move.to, move.to_position);
  return {
    source: [
      t("Still at {source}", { source }),
      t("It stays there, and its move is planned again."),
    ],
    gripper: [
      t("In the gripper"),
      t("After Start, the arm carries it on to {target}.", { target }),
    ],
    target: [
      t("Already at {target}", { target }),
      t("The move counts as made, and its treatment goes on."),
    ],
    removed: [
      t("Taken out by hand"),
      paragraph(
        t("The sample ends unfinished."),
        move.open && t("The bottle is open: take its cap out of the decapper too."),
      ),
    ],
  };
}

export function recovery(cell, move) {
  const source = place(cell, move.from, move.from_position);
  const target = place(cell, move.to, move.to_position);
  const { urgency = 1 } = cell.bottles.find(({ id }) => id === move.sample) ?? {};
  const content = dotted(move.name || move.type, move.matrix);
  return h(
    "section.recovery.card",
    // Another move must not inherit the answer that was ticked for this one.
    { key: identity(move), "aria-label": t("Recovery") },
    h(
      "header",
      bottle({ urgency, open: move.open }),
      h(
        "div",
        h("h2", t("Where is {sample}?", move)),
        h("p", h("b", t("It holds: {content}", { content }))),
        h(
          "p.route",
          t("Its {volume} ml bottle was being moved: {route}", {
            volume: move.volume,
            route: [source, icon("arrow"), target],
          }),
        ),
      ),
      move.open && openTag(),
    ),
    may("operator")
      ? steps(move, answersAbout(cell, move))
      : h("p.advice", t("An operator must look, and say where it is.")),
  );
}

const identity = (move) => JSON.stringify(move);

function steps(move, answers) {
  const option = ([found, [where, consequence]]) =>
    h(
      "label.answer",
      h("input", { type: "radio", name: "found", value: found, required: true }),
      h("span", h("b", where), h("small.muted", consequence)),
      found === move.likely && h("span.tag", t("Most likely")),
    );
  const care = move.open && t("The bottle has no cap: look out for a spill.");
  return h(
    "form",
    { onsubmit: submitting(({ found }) => resolve(move, found, answers[found])) },
    h(
      "ol",
      h(
        "li",
        h("h3", t("Make it safe")),
        h(
          "p",
          paragraph(t("Press the hard-wired emergency stop before you reach into the cell."), care),
        ),
      ),
      h(
        "li",
        h("h3", { id: "look" }, t("Look, and say where the bottle is")),
        h(
          "div.answers",
          { role: "radiogroup", "aria-labelledby": "look" },
          Object.entries(answers).map(option),
        ),
      ),
      h(
        "li",
        h("h3", t("Record it, then start the cell")),
        h("p", t("The arm stays still until you press Start.")),
        h("button.primary", t("Record the answer")),
      ),
    ),
  );
}

async function resolve(move, found, [where, consequence]) {
  const text = paragraph(consequence, t("The arm will rely on this once you press Start."));
  if (!(await ask(t("{id}: {where}?", { id: move.sample, where }), text, t("Yes, I have looked"))))
    return;
  const { interrupted, answered } = watchCell().value;
  if (identity(interrupted ?? answered) !== identity(move)) {
    tell(t("Not recorded: somebody else has already answered for that move."), { bad: true });
    return;
  }
  const done = t("Recorded. When everybody is clear of the cell, press Start.");
  if (await act("/cell/resolve", { body: { found }, done })) correcting = null;
  redraw();
}
