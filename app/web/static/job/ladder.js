// The LP bounds as a ladder: from the weakest formulation down to the optimum.

import { card, hint, html } from "../dom.js";
import { number, percent } from "../format.js";

/** Formulations with the same bound share a rung. */
function rungs(bounds, objective) {
  const shared = new Map();
  for (const [name, { value, gap, reason }] of Object.entries(bounds)) {
    const key = value === null ? reason : number(value);
    const distance = value === null ? Infinity : Math.abs(value - objective);
    if (!shared.has(key)) shared.set(key, { names: [], value, gap, reason, distance });
    shared.get(key).names.push(name);
  }
  return [...shared.values()].sort((a, b) => b.distance - a.distance);
}

function rung({ names, value, gap, reason, distance, kind = "relaxed" }, widest) {
  const bar = html("span", { class: `bar ${kind}` });
  bar.style.width = `${widest ? (100 * distance) / widest : 0}%`;
  return html(
    "li",
    {},
    html("strong", {}, names.join(", ")),
    html("span", { class: "number" }, number(value)),
    html("span", { class: "number hint" }, percent(gap)),
    value === null ? hint(reason) : html("span", { class: "track" }, bar),
  );
}

export function ladder({ status, policy, objective, bound, gap, diagnostics }) {
  const steps = rungs(diagnostics.lp_bounds, objective);
  if (!steps.length || policy === "exact") return null;
  const goal = status === "optimal" ? "Optimum" : "Best plan";
  if (status !== "optimal" && bound !== null) {
    steps.push({ names: ["Proven bound"], value: bound, gap, distance: Math.abs(bound - objective) });
  }
  steps.push({ names: [goal], value: objective, gap: 0, distance: 0, kind: "goal" });
  const widest = Math.max(...steps.map((step) => step.distance).filter(Number.isFinite));
  return card(
    "LP bounds",
    hint(`The gap from each formulation's LP relaxation to the ${goal.toLowerCase()}. Shorter is stronger.`),
    html(
      "ol",
      { class: "ladder" },
      steps.map((step) => rung(step, widest)),
    ),
  );
}
