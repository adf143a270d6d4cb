// Who is signed in, and what they may do.

import { redraw } from "./screen.js";

const KEY = "a465-token";
const ROLES = ["viewer", "lims", "operator", "admin"];

export const session = {
  token: sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY),
  /** The token's name and role, once the supervisor has told them. */
  me: null,
  /** Why the last session ended, if not by choice. */
  refusal: "",
};

export function signIn(token, { remember = false } = {}) {
  (remember ? localStorage : sessionStorage).setItem(KEY, token);
  Object.assign(session, { token, me: null, refusal: "" });
  redraw();
}

export function signOut(refusal = "") {
  for (const storage of [sessionStorage, localStorage]) {
    if (storage.getItem(KEY) === session.token) storage.removeItem(KEY);
  }
  Object.assign(session, { token: null, me: null, refusal });
  redraw();
}

export function may(role) {
  return ROLES.indexOf(session.me?.role) >= ROLES.indexOf(role);
}
