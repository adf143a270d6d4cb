// What the user can ask of the cell. Whatever cannot be undone is confirmed first.

import { download, samplePath, send } from "./api.js";
import { t } from "./language.js";
import { ask, dismiss, tell } from "./layers.js";
import { refresh } from "./live.js";
import { paragraph } from "./words.js";

const FINAL = t("This cannot be undone.");

/** Make a change and show its effect. Gives the answer, or throws the refusal. */
export async function change(path, body, method = "POST") {
  try {
    return await send(method, path, body);
  } finally {
    refresh({ urgent: true });
  }
}

export const whyNotDone = ({ status, message: reason }) =>
  status
    ? t("Not done: {reason}", { reason })
    : t("The supervisor did not answer. Check whether this was done before you repeat it.");

/** Like `change`, but it tells the user how it went. Gives whether it was done. */
export async function act(path, { body, done, method } = {}) {
  try {
    await change(path, body, method);
  } catch (problem) {
    tell(whyNotDone(problem), { bad: true });
    return false;
  }
  if (done) tell(done);
  else dismiss();
  return true;
}

export const save = (path) =>
  download(path).catch(({ message: reason }) =>
    tell(t("Not downloaded: {reason}", { reason }), { bad: true }),
  );

export async function halt() {
  try {
    await change("/cell/halt");
    dismiss();
  } catch ({ message: reason }) {
    const text = t("Halt not confirmed: {reason}. Use the hard-wired emergency stop.", { reason });
    tell(text, { bad: true });
  }
}

export async function cancel({ id, state }) {
  const fate = {
    registered: t("It has not been loaded, and will no longer be asked for."),
    loaded: t("Its bottle stays in the rack until you take it out and record that."),
    in_progress: t("Its bottle is closed and taken to its lane, with its treatment unfinished."),
  }[state];
  if (
    await ask(
      t("Cancel {id}?", { id }),
      paragraph(fate, state === "in_progress" && FINAL),
      t("Cancel the sample"),
    )
  ) {
    await act(samplePath(id, "cancel"), { done: t("{id} is cancelled.", { id }) });
  }
}

export async function remove({ id, open, state }) {
  const text = paragraph(
    t("Pause the cell before you reach in."),
    open && t("The bottle is open: take its cap out of the decapper too."),
    t("The arm will treat its position as empty."),
    state !== "cancelled" && t("The sample ends unfinished."),
    FINAL,
  );
  if (await ask(t("Have you taken {id} out?", { id }), text, t("It is out"))) {
    const done = t("The removal of {id} is recorded.", { id });
    await act(samplePath(id, "remove"), { done });
  }
}

export async function retry({ id }) {
  const text = t("The station starts the task again. Keep your hands clear of it.");
  if (await ask(t("Retry the task of {id}?", { id }), text, t("Retry"))) {
    await act(samplePath(id, "retry"), { done: t("The task of {id} starts again.", { id }) });
  }
}

export async function fail({ id }) {
  const text = paragraph(
    t("The bottle is closed and taken to its lane, as failed."),
    t("The arm keeps out of the station until that has stopped."),
    FINAL,
  );
  if (await ask(t("Give up the task of {id}?", { id }), text, t("Give up the task"))) {
    await act(samplePath(id, "fail"), { done: t("The task of {id} is given up.", { id }) });
  }
}
