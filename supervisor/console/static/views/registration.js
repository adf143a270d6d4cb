// Registering samples by hand or from a worklist, and importing a treatment table.

import { change } from "../actions.js";
import { get } from "../api.js";
import { h } from "../dom.js";
import { field, select, submitting, table } from "../forms.js";
import { URGENCIES } from "../marks.js";
import { redraw } from "../screen.js";
import { count } from "../words.js";

const TYPES_FRESH_MS = 15_000;

const outcomes = {};
let types = [];
let typesReadAt = 0;

export function registration() {
  if (Date.now() - typesReadAt > TYPES_FRESH_MS) readTypes();
  return [files(), byHand()];
}

/** A list that cannot be read now is tried again when it is next due. */
async function readTypes() {
  typesReadAt = Date.now();
  const found = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await get(`/sample-types?${new URLSearchParams({ cursor })}`).catch(() => null);
    if (!page) return;
    found.push(...page.items.filter((type) => !type.retired));
    cursor = page.next;
  }
  types = found.sort((one, other) => one.code.localeCompare(other.code, "en", { numeric: true }));
  redraw();
}

async function report(form, work) {
  try {
    outcomes[form] = { text: await work() };
  } catch (problem) {
    outcomes[form] = { problem };
  }
  redraw();
}

function byHand() {
  const register = ({ id, type, urgency, position }, form) =>
    report("hand", async () => {
      const number = (text) => (text === "" ? null : Number(text));
      const sample = { id: id.trim(), type, urgency: number(urgency), position: number(position) };
      const { registered } = await change("/flows", { samples: [sample] });
      form.reset();
      return `${sample.id} ${registered ? "is" : "was already"} registered.`;
    });
  const typeOptions = types.map(({ code, name, bottle }) => [
    code,
    [code, name, bottle].filter(Boolean).join(" · "),
  ]);
  const urgencies = URGENCIES.map((urgency) => [urgency, `Urgency ${urgency}`]);
  const prompt = types.length ? "Choose…" : "Upload a treatment table first";
  return h(
    "section.card",
    h("h2", "Register a sample by hand"),
    h(
      "form.pairs",
      { onsubmit: submitting(register) },
      field(
        "Sample id",
        h("input", { name: "id", required: true, maxlength: 128, autocomplete: "off" }),
      ),
      field("Type", select({ name: "type", required: true }, [["", prompt], ...typeOptions])),
      field("Urgency", select({ name: "urgency" }, [["", "As its type"], ...urgencies])),
      field("Rack position, if loaded", h("input", { name: "position", type: "number", min: 1 })),
      h("button.plain", "Register"),
    ),
    outcome(outcomes.hand, { byRow: false }),
  );
}

function files() {
  const worklist = async (file) => {
    const { registered } = await change("/flows", file);
    return registered
      ? `${count(registered, "sample")} registered.`
      : "all were already registered.";
  };
  const treatments = async (file) => {
    const { imported } = await change("/sample-types/import", file);
    await readTypes();
    return `${count(imported, "sample type")} added or updated.`;
  };
  return h(
    "section.card",
    h("h2", "Upload a file"),
    h(
      "p.muted",
      "CSV, TSV or xlsx. A worklist has the columns id and type. All rows are taken, or none.",
    ),
    h("div.actions", upload("Worklist", worklist), upload("Treatment table", treatments)),
    outcome(outcomes.file, { byRow: true }),
  );
}

function upload(label, send) {
  const onchange = async ({ target: input }) => {
    const [file] = input.files;
    if (file) await report("file", async () => `${file.name}: ${await send(file)}`);
    // So that the same file, once mended, can be chosen again.
    input.value = "";
  };
  return h(
    "label.upload",
    `${label}…`,
    h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", onchange }),
  );
}

function outcome({ text, problem } = {}, { byRow }) {
  if (!problem) return h("div", { "aria-live": "polite" }, text && h("p.outcome.good", text));
  const { errors, message } = problem;
  const flaw = (each) =>
    h(
      "tr",
      [each.row, each.field, each.value, each.message].map((cell) => h("td", cell)),
    );
  const plainly = errors.map(
    (each) => [each.field, each.value].filter(Boolean).join(" ") + `: ${each.message}`,
  );
  const summary = byRow
    ? `The file was refused: ${count(errors.length, "error")}.`
    : `Not registered. ${plainly.join("; ")}`;
  return h(
    "div",
    { "aria-live": "polite" },
    h("p.outcome.bad", errors.length ? summary : `Not done: ${message}`),
    byRow &&
      errors.length > 0 &&
      table(["Row", "Column", "Value", "What is wrong"], errors.map(flaw)),
  );
}
