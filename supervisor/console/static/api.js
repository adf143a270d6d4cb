// Requests to the supervisor.

import { locale, t } from "./language.js";
import { session, signOut } from "./session.js";

const READ_PATIENCE_MS = 8000;
const CHANGE_PATIENCE_MS = 30_000;

/** A refusal, with its flaws by row. Its status is 0 if no answer came. */
export class Problem extends Error {
  constructor(status, detail, errors = []) {
    super(detail);
    Object.assign(this, { status, errors });
  }
}

export async function request(path, options = {}) {
  const { token } = session;
  const headers = {
    ...options.headers,
    Authorization: `Bearer ${token}`,
    "Accept-Language": locale,
  };
  const response = await fetch(`api/v1${path}`, { ...options, headers, cache: "no-store" }).catch(
    silent,
  );
  if (response.ok) return response;
  if (response.status === 401 && token === session.token) {
    signOut(t("That token is not valid, or has been revoked."));
  }
  const { detail, errors } = await response.json().catch(() => ({}));
  const { status } = response;
  throw new Problem(status, detail ?? t("the answer was {status}", { status }), errors);
}

export async function get(path) {
  const response = await request(path, { signal: AbortSignal.timeout(READ_PATIENCE_MS) });
  return response.json().catch(silent);
}

/** The body is a file, a value to send as JSON, or nothing. */
export async function send(method, path, body) {
  const isFile = body instanceof Blob;
  const response = await request(path, {
    method,
    body: isFile ? body : JSON.stringify(body),
    headers: body && { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    signal: AbortSignal.timeout(CHANGE_PATIENCE_MS),
  });
  return response.json().catch(silent);
}

/** A link cannot carry the token, so the file is fetched first and saved from memory. */
export async function download(path) {
  const response = await request(path);
  const link = document.createElement("a");
  link.download = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"))[1];
  link.href = URL.createObjectURL(await response.blob().catch(silent));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const samplePath = (id, action) => `/samples/${encodeURIComponent(id)}/${action}`;

/** The path of a page that holds this sample, or is empty. */
export const sampleQuery = (id) => `/samples?${new URLSearchParams({ id })}`;

function silent() {
  throw new Problem(0, t("the supervisor does not answer"));
}
