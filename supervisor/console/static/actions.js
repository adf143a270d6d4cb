// What the user can ask of the cell. Whatever cannot be undone is confirmed first.

import { post, samplePath } from "./api.js";
import { ask, dismiss, tell } from "./layers.js";
import { refresh } from "./live.js";

const NO_ANSWER =
  "The supervisor did not answer. Check whether this was done before you repeat it.";

/** Make a change and show its effect. Gives the answer, or throws the refusal. */
export async function change(path, body) {
  try {
    return await post(path, body);
  } finally {
    refresh({ urgent: true });
  }
}

/** Like `change`, but it tells the user how it went. */
export async function act(path, { body, done } = {}) {
  try {
    await change(path, body);
    if (done) tell(done);
    else dismiss();
  } catch (problem) {
    tell(problem.status ? `Not done: ${problem.message}` : NO_ANSWER, { bad: true });
  }
}

export async function halt() {
  try {
    await change("/cell/halt");
    dismiss();
  } catch (problem) {
    const text = `Halt not confirmed: ${problem.message}. Use the hard-wired emergency stop.`;
    tell(text, { bad: true });
  }
}

export async function cancel({ id, state }) {
  const fate = {
    registered: "It has not been loaded, and will no longer be asked for.",
    loaded: "Its bottle stays in the rack until you take it out and record that.",
    in_progress: "Its bottle is closed and taken to its lane, with its treatment unfinished.",
  }[state];
  if (await ask(`Cancel ${id}?`, `${fate} This cannot be undone.`, "Cancel the sample")) {
    await act(samplePath(id, "cancel"), { done: `${id} is cancelled.` });
  }
}

export async function remove({ id, open, state }) {
  const text = [
    "Pause the cell before you reach in.",
    open && "The bottle is open: take its cap out of the decapper too.",
    "The arm will take its position as empty.",
    state !== "cancelled" && "The sample ends unfinished.",
    "This cannot be undone.",
  ];
  if (await ask(`Have you taken ${id} out?`, text.filter(Boolean).join(" "), "It is out")) {
    await act(samplePath(id, "remove"), { done: `The removal of ${id} is recorded.` });
  }
}

export async function retry({ id }) {
  const text = "The station does the task again from its beginning. Keep your hands clear of it.";
  if (await ask(`Retry the task of ${id}?`, text, "Retry")) {
    await act(samplePath(id, "retry"), { done: `The task of ${id} starts again.` });
  }
}

export async function fail({ id }) {
  const text = "The bottle is closed and taken to its lane, as failed. This cannot be undone.";
  if (await ask(`Fail the task of ${id}?`, text, "Fail the task")) {
    await act(samplePath(id, "fail"), { done: `The task of ${id} is given up.` });
  }
}
