// Going through the cell, place by place, when the supervisor cannot know what it holds.

import { act } from "../actions.js";
import { h } from "../dom.js";
import { button, submitting } from "../forms.js";
import { t } from "../language.js";
import { ask } from "../layers.js";
import { idText, openTag } from "../marks.js";
import { may } from "../session.js";
import { dotted, paragraph, place } from "../words.js";
import { FINISHED_BEFORE, alreadyFinished, offered, removal } from "./remedies.js";

export function verification(cell) {
  return h(
    "section.recovery.verification.card",
    { "aria-labelledby": "verification" },
    h(
      "header",
      h(
        "div",
        h("h2", { id: "verification" }, t("Check the cell")),
        h("p", cell.unverified.reason),
      ),
    ),
    may("operator") ? steps(cell) : h("p.advice", t("An operator must look, and confirm it.")),
  );
}

function steps(cell) {
  const named = (...roles) => cell.stations.filter(({ role }) => roles.includes(role));
  const standingIn = (stations) =>
    cell.bottles.filter((each) => !each.moving && stations.some((s) => s.name === each.station));
  const moving = cell.bottles.filter((each) => each.moving);
  return h(
    "form",
    { onsubmit: submitting(confirm) },
    h(
      "ol",
      h(
        "li",
        h("h3", t("Make it safe")),
        h(
          "p",
          paragraph(
            t("Press the hard-wired emergency stop before you reach into the cell."),
            t("Read each label. Take out every bottle and cap that is not listed here."),
          ),
        ),
      ),
      step(t("The rack"), bottles(cell, standingIn(named("rack"))), t("The rack is as listed")),
      step(
        t("The stations"),
        bottles(cell, standingIn(named("shelf", "machine", "decapper"))),
        t("The stations are as listed"),
      ),
      step(t("The cap holders"), caps(named("decapper")), t("The cap holders are as listed")),
      step(
        t("The arm"),
        moving.length > 0 && bottles(cell, moving),
        moving.length > 0
          ? t("The arm is raised, and holds no other bottle")
          : t("The arm is raised, and its gripper is empty"),
      ),
      h(
        "li",
        h("h3", t("Record it, then start the cell")),
        h("p", t("Samples that were registered after the backup must be sent again.")),
        h("button.primary", t("The cell is as listed")),
      ),
    ),
  );
}

const step = (title, content, statement) =>
  h(
    "li",
    h("h3", title),
    content,
    h("label.answer", h("input", { type: "checkbox", required: true }), h("span", statement)),
  );

function bottles(cell, samples) {
  if (samples.length === 0) return h("p.muted", t("No bottle"));
  const line = (sample) =>
    h(
      "div.listed",
      { key: sample.id },
      h(
        "div.named",
        h("b", idText(sample.id)),
        h(
          "small.muted",
          dotted(!sample.moving && place(cell, sample.station, sample.position), sample.name),
        ),
      ),
      sample.open && openTag(),
      h("div.actions", offered(sample, FINISHED_BEFORE), removal(sample)),
      cell.unverified.may_be_further_on.includes(sample.id) &&
        h(
          "p.doubt-text",
          t("Even if it is there, it may have had more tasks since. If unsure, take it out."),
        ),
    );
  const ids = samples.filter(({ allows }) => allows.includes("already-finished")).map((s) => s.id);
  return [
    samples.toSorted((a, b) => a.position - b.position).map(line),
    ids.length > 1 &&
      h(
        "div.actions",
        button(t("All of these had already finished"), () => alreadyFinished(ids)),
      ),
  ];
}

function caps(decappers) {
  const lines = decappers.flatMap(({ name, caps: owners }) =>
    owners.map(
      (id, index) =>
        id && h("p", t("{name}, holder {holder}: the cap of {id}", { name, holder: index + 1, id })),
    ),
  );
  return lines.some(Boolean) ? lines : h("p.muted", t("No cap"));
}

async function confirm() {
  const text = t("The arm cannot see. It will take every other position to be empty.");
  if (await ask(t("Does the cell hold just what is listed?"), text, t("Yes, I have looked"))) {
    const done = t("Recorded. When everybody is clear of the cell, press Start.");
    await act("/cell/verify", { body: { as_listed: true }, done });
  }
}
