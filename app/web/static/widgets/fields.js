// Labelled inputs, each with a place for its own errors.

import { fill, html } from "../dom.js";

/** `shown` is what stands between the label and the help: the input, or something that holds it. */
export function field(id, title, input, help = "", shown = input) {
  const label = html("label", { for: id }, title);
  const note = html("p", { class: "hint", id: `${id}-help` }, help);
  const faults = html("div", { class: "fault", id: `${id}-fault`, role: "alert" });
  input.id = id;
  input.setAttribute("aria-describedby", `${faults.id} ${note.id}`);

  function clear() {
    input.removeAttribute("aria-invalid");
    fill(faults);
  }

  function complain(text) {
    input.setAttribute("aria-invalid", "true");
    faults.append(html("p", {}, text));
  }

  input.addEventListener("input", clear);
  return { node: html("div", { class: "field" }, label, shown, faults, note), input, label, note, clear, complain };
}

export const textField = (id, title, attributes = {}, help = "") =>
  field(id, title, html("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes }), help);

export const selectField = (id, title, choices, help = "") =>
  field(
    id,
    title,
    html(
      "select",
      {},
      choices.map((choice) => html("option", {}, choice)),
    ),
    help,
  );

export function checkbox(title, attributes = {}) {
  const input = html("input", { type: "checkbox", ...attributes });
  return { node: html("label", { class: "check" }, input, title), input };
}

/** Radio buttons, from `[value, ...label]`. `value` reads and sets the choice; null is none. */
export function radios(name, title, choices, look = "segments") {
  const inputs = choices.map(([value], place) => html("input", { type: "radio", name, value, checked: !place }));
  const labels = choices.map(([, ...text], place) => html("label", {}, inputs[place], text));
  return {
    node: html("fieldset", {}, html("legend", {}, title), html("div", { class: look }, labels)),
    get value() {
      return inputs.find((input) => input.checked)?.value ?? null;
    },
    set value(chosen) {
      for (const input of inputs) input.checked = input.value === chosen;
    },
  };
}
