// The fields beside the model: how much may go wrong, and how to solve.

import { card, fill, html } from "../dom.js";
import { checkbox, radios, selectField, textField } from "../widgets/fields.js";

const MEANINGS = {
  gamma: "How many coefficients may take their full deviation at once. It may be fractional.",
  budget: "The limit on the weighted sum of all deviations.",
};

const numberField = (id, title, placeholder, help) => textField(id, title, { inputmode: "decimal", placeholder }, help);
const pair = (...children) => html("div", { class: "pair" }, children);

/** The field's number, or undefined if it is blank or at fault. */
function read(field, { required = false } = {}) {
  const text = field.input.value.trim();
  if (text && Number.isFinite(Number(text))) return Number(text);
  if (text || required) field.complain("Give a number, such as 2.5.");
  return undefined;
}

export function settings(formulations) {
  const kind = radios("kind", "Find", [
    ["solve", "One plan"],
    ["frontier", "The frontier"],
  ]);
  const parameter = radios("parameter", "Limit by", [
    ["gamma", "Gamma"],
    ["budget", "Budget"],
  ]);
  const backends = ["auto", ...new Set(formulations.flatMap((entry) => entry.backends))];
  const fields = {
    limit: numberField("limit", "", "as in the files"),
    from: numberField("from", "From"),
    to: numberField("to", "To"),
    relative: numberField(
      "relative",
      "Relative deviation",
      "none",
      "0.1 lets each unlisted coefficient worsen by 10%.",
    ),
    formulation: selectField(
      "formulation",
      "Formulation",
      formulations.map((entry) => entry.name),
    ),
    backend: selectField("backend", "Back end", backends),
    time_limit: numberField("time-limit", "Time limit (seconds)", "60"),
    name: textField("name", "Job name", { placeholder: "optional" }),
  };
  const allBounds = checkbox("Compare the LP bounds of all formulations", { checked: true });
  const meaning = html("p", { class: "hint" });
  const range = html("div", { class: "field" }, pair(fields.from.node, fields.to.node), meaning);
  const about = html("p", { class: "hint" });
  let adopted = {};

  function refresh() {
    const isFrontier = kind.value === "frontier";
    fields.limit.node.hidden = allBounds.node.hidden = isFrontier;
    range.hidden = !isFrontier;
    fill(fields.limit.label, parameter.value === "gamma" ? "Gamma" : "Budget");
    fill(fields.limit.note, MEANINGS[parameter.value]);
    fill(meaning, `The exact optimum at every ${parameter.value} in this range, with the plan at each corner.`);
    const chosen = formulations.find((entry) => entry.name === fields.formulation.input.value);
    fill(about, `${chosen.summary} For ${chosen.applies_to.toLowerCase()}.`);
  }

  function readLimit() {
    if (kind.value === "solve") return read(fields.limit, { required: parameter.value === "budget" });
    const ends = [fields.from, fields.to].map((end) => read(end, { required: true }));
    if (ends[0] > ends[1]) fields.to.complain("The range must not end before it starts.");
    return JSON.stringify(ends);
  }

  const node = html(
    "div",
    { class: "stack", onchange: refresh },
    card("Uncertainty", pair(kind.node, parameter.node), fields.limit.node, range, fields.relative.node),
    card(
      "Solver",
      html("div", { class: "field" }, pair(fields.formulation.node, fields.backend.node), about),
      pair(fields.time_limit.node, fields.name.node),
      allBounds.node,
    ),
  );
  return {
    node,
    fields,
    kind: () => kind.value,

    /** Sets the values that suit an example. For null, it takes back those that the user has not changed. */
    adopt(example) {
      const values = { limit: "", from: 0, to: 10, relative: "", formulation: "auto", ...example?.settings };
      for (const [name, value] of Object.entries(values)) {
        const { input } = fields[name];
        if (example || input.value === String(adopted[name])) input.value = value;
      }
      if (example) parameter.value = "gamma";
      adopted = values;
      refresh();
    },

    /** The parts of the request that are text. A field at fault says so. */
    parts: () => ({
      [parameter.value]: readLimit(),
      relative: read(fields.relative),
      name: fields.name.input.value.trim() || undefined,
      options: JSON.stringify({
        formulation: fields.formulation.input.value,
        backend: fields.backend.input.value,
        time_limit: read(fields.time_limit),
        lp_bounds: kind.value === "solve" && allBounds.input.checked ? "all" : undefined,
      }),
    }),
  };
}
