// The request behind a job, which alone names the variables that a plan leaves at zero.

import { stream } from "../api.js";

const LARGEST = 40e6;

/** Null if it has more characters than a page should hold. */
export async function loadRequest(id, signal) {
  let text = "";
  for await (const piece of stream(`jobs/${id}/request`, signal)) {
    text += piece;
    if (text.length > LARGEST) return null;
  }
  return JSON.parse(text);
}

/** The amount for `name`, or 0. A plain look-up would take `constructor` or `__proto__` from the prototype. */
export const amount = (amounts, name) => (Object.hasOwn(amounts, name) ? amounts[name] : 0);

/** Each name that any of the objects has, once. */
export const namesIn = (...objects) => [...new Set(objects.flatMap(Object.keys))];
