// The guided recovery of a move in doubt. The operator looks; the console never answers for them.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { submitting } from "../forms.js";
import { ask, tell } from "../layers.js";
import { watchCell } from "../live.js";
import { bottle, icon } from "../marks.js";
import { may } from "../session.js";
import { place } from "../words.js";

export function recovery(cell) {
  const move = cell.interrupted;
  const sample = cell.bottles.find(({ id }) => id === move.sample);
  const source = place(cell, move.from, move.from_position);
  const target = place(cell, move.to, move.to_position);
  const answers = {
    source: [`Still at ${source}`, "It stays there, and its move is planned again."],
    gripper: ["In the gripper", `At the next start, the arm takes it on to ${target}.`],
    target: [`Already at ${target}`, "The move counts as made, and its treatment goes on."],
    removed: [
      "Taken out by hand",
      `The sample ends unfinished.${sample.open ? " Take its cap out of the decapper too." : ""}`,
    ],
  };
  return h(
    "section.recovery.card",
    // Another move must not inherit the answer that was ticked for this one.
    { key: identity(move), "aria-label": "Recovery" },
    h(
      "header",
      bottle(sample),
      h(
        "div",
        h("h2", `Where is ${move.sample}?`),
        h(
          "p.route",
          `Its ${sample.volume} ml bottle was being moved: ${source}`,
          icon("arrow"),
          target,
        ),
      ),
      sample.open && h("span.tag.open", "Open"),
    ),
    may("operator")
      ? steps(move, sample, answers)
      : h("p.advice", "An operator must look, and say where it is."),
  );
}

const identity = (move) => JSON.stringify(move);

function steps(move, sample, answers) {
  const option = ([found, [where, consequence]]) =>
    h(
      "label.answer",
      h("input", { type: "radio", name: "found", value: found, required: true }),
      h("span", h("b", where), h("small.muted", consequence)),
      found === move.likely && h("span.tag", "Most likely"),
    );
  const care = sample.open ? " The bottle has no cap: look out for a spill." : "";
  return h(
    "form",
    { onsubmit: submitting(({ found }) => resolve(move, found, answers[found])) },
    h(
      "ol",
      h(
        "li",
        h("h3", "Make it safe"),
        h("p", `Press the hard-wired emergency stop before you reach into the cell.${care}`),
      ),
      h(
        "li",
        h("h3", { id: "look" }, "Look, and say where the bottle is"),
        h(
          "div.answers",
          { role: "radiogroup", "aria-labelledby": "look" },
          Object.entries(answers).map(option),
        ),
      ),
      h(
        "li",
        h("h3", "Record it, then start the cell"),
        h("p", "The arm stays still until you press Start."),
        h("button.primary", "Record the answer"),
      ),
    ),
  );
}

async function resolve(move, found, [where, consequence]) {
  const text = `${consequence} The arm will rely on this, and it cannot be undone.`;
  if (!(await ask(`${move.sample}: ${where}?`, text, "Yes, I have looked"))) return;
  if (identity(watchCell().value.interrupted) !== identity(move)) {
    tell("Not recorded: somebody else has already answered for that move.", { bad: true });
    return;
  }
  const done = "Recorded. When everybody is clear of the cell, press Start.";
  await act("/cell/resolve", { body: { found }, done });
}
