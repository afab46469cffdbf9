// Calls the service, with the stored key. Every failure is a `Problem`.

const KEY = "robustmip.key";
const TOO_LARGE = "A proxy before the service refused a body of this size (in nginx, client_max_body_size).";
const SKEW_IGNORED = 2000;
let skew = 0;

/** An error reply. Status 0 means that none came. */
export class Problem extends Error {
  constructor(status, { detail, errors = [] }) {
    super(detail ?? (status === 413 ? TOO_LARGE : `The service answered with status ${status}.`));
    this.status = status;
    this.errors = errors;
  }

  /** Whether the same call may work in a moment. */
  get passing() {
    return this.status === 0 || this.status >= 502;
  }
}

export const storedKey = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);

export function storeKey(key, lasting) {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
  if (key) (lasting ? localStorage : sessionStorage).setItem(KEY, key);
}

/** The time on the service's clock, in milliseconds. */
export const serviceTime = () => Date.now() + (Math.abs(skew) > SKEW_IGNORED ? skew : 0);

async function connected(promise) {
  try {
    return await promise;
  } catch (error) {
    throw error.name === "AbortError" ? error : new Problem(0, { detail: "The service cannot be reached." });
  }
}

async function call(path, { key = storedKey(), ...options } = {}) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const response = await connected(fetch(path, { ...options, headers }));
  if (!response.ok) throw new Problem(response.status, await response.json().catch(() => ({})));
  skew = Date.parse(response.headers.get("Date")) - Date.now() || 0;
  return response;
}

export const json = async (path, options) => connected((await call(path, options)).json());

export const blob = async (path, options) => connected((await call(path, options)).blob());

export const erase = (id) => call(`jobs/${id}`, { method: "DELETE" });

export async function logFrom(id, offset, signal) {
  const response = await call(`jobs/${id}/log?offset=${offset}`, { signal });
  return { text: await connected(response.text()), offset: Number(response.headers.get("X-Next-Offset")) };
}

/** The reply's text, piece by piece. */
export async function* stream(path, signal) {
  const reader = (await call(path, { signal })).body.getReader();
  const decoder = new TextDecoder();
  try {
    for (let piece; !(piece = await connected(reader.read())).done;) {
      yield decoder.decode(piece.value, { stream: true });
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** The job at each change. EventSource would do this, but cannot send a key. */
export async function* events(id, signal) {
  let pending = "";
  for await (const text of stream(`jobs/${id}/events`, signal)) {
    const lines = (pending + text).split("\n");
    pending = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

export function pause(seconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), 1000 * seconds);
  });
}
