// The form for a new job. It is built once, so that coming back to it finds everything as it was left.

import { json } from "../api.js";
import { fill, heading, hint, html, notice } from "../dom.js";
import { placeFaults } from "./faults.js";
import { settings } from "./settings.js";
import { modelSource } from "./source.js";

const LISTS = ["constraints", "sides", "recourse"];

let form = null;
let view = null;

function buildForm(formulations) {
  const chosen = settings(formulations);
  const source = modelSource((example) => {
    clearFaults();
    chosen.adopt(example);
  });
  const fields = { ...source.fields, ...chosen.fields };
  const trouble = html("div");
  const start = html("button", { class: "primary" }, "Solve");
  chosen.adopt(source.example());
  chosen.node.append(trouble, start);

  function clearFaults() {
    for (const field of Object.values(fields)) field.clear();
    fill(trouble);
  }

  function focusFault() {
    const faulty = node.querySelector("[aria-invalid]");
    faulty?.focus();
    return Boolean(faulty);
  }

  function setBusy(busy) {
    start.ariaDisabled = busy;
    fill(start, busy ? "Sending…" : "Solve");
  }

  async function submit(event) {
    event.preventDefault();
    if (start.ariaDisabled === "true") return;
    clearFaults();
    const { signal, fail } = view;
    const kind = chosen.kind();
    const parts = { ...source.files(), ...chosen.parts() };
    if (!parts.model) fields.model.complain("Choose a model file, or pick an example.");
    if (focusFault()) return;
    const body = new FormData();
    for (const [name, value] of Object.entries(parts)) if (value !== undefined) body.append(name, value);
    setBusy(true);
    try {
      const job = await json(`${kind}/file`, { method: "POST", body });
      if (!signal.aborted) location.assign(`#/jobs/${job.id}`);
    } catch (error) {
      if (error.status === 401) fail(error);
      const typed = Object.fromEntries(LISTS.map((name) => [name, JSON.parse(parts[name] ?? "[]").length]));
      const sent = { typed, isFrontier: kind === "frontier", hasDeviationsFile: Boolean(parts.uncertainty) };
      placeFaults(error.errors ?? [], fields, sent);
      if (!focusFault() && error.status !== 401) fill(trouble, notice("error", error.message, await unreadable(parts)));
    } finally {
      setBusy(false);
    }
  }

  const node = html("form", { class: "columns", novalidate: true, onsubmit: submit }, source.node, chosen.node);
  return { node, takeDrops: source.takeDrops };
}

/** A browser will not send a file that has changed since it was chosen, and reports only a failed request. */
async function unreadable({ model, uncertainty }) {
  try {
    await Promise.all([model, uncertainty].map((file) => file?.slice(0, 1).text()));
    return null;
  } catch {
    return " A file has changed since you chose it: choose it again.";
  }
}

export async function showForm(given) {
  const { root, signal, persist } = (view = given);
  const lead = hint("Find the plan that is best in the worst case, or see what each degree of protection costs.");
  const title = html("div", {}, heading("New job"), lead);
  fill(root, title);
  const { formulations } = await persist(() => json("formulations", { signal }));
  form ??= buildForm(formulations);
  form.takeDrops(signal);
  fill(root, title, form.node);
}
