// Scenarios: what the worst one does to the parameters, and those that no plan survives.

import { card, fill, hint, html } from "../dom.js";
import { number, percent, signed } from "../format.js";
import { dataTable } from "../widgets/table.js";
import { sideOf } from "./request.js";

const bySize = (scenario) => Object.entries(scenario).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));

/** Its `most` largest changes. */
export function inWords(scenario, most = Infinity) {
  const changes = bySize(scenario).map(([name, change]) => `${name}\u00a0${signed(change)}`);
  const more = changes.length > most ? ` and ${number(changes.length - most)} more` : "";
  return changes.slice(0, most).join(", ") + more || "nominal";
}

/** From the middle: to the right for a `length` up to 1, and to the left for one down to -1. */
function bar(length) {
  const node = html("span", { class: `bar ${length < 0 ? "down" : "up"}` });
  node.style.width = `${50 * Math.abs(length)}%`;
  return html("span", { class: "swing" }, node);
}

const COLUMNS = [
  "Parameter",
  { title: "Down or up", look: "picture", show: bar },
  { title: "Change", show: signed },
  { title: "Nominal", optional: true },
  { title: "Becomes", optional: true },
  { title: "Of its range", optional: true, show: percent },
];

/** `sent` is the request, or null. */
export function scenarioTable(sent) {
  const listed = new Map(sent?.uncertainty.parameters?.map((parameter) => [parameter.name, parameter]));
  const sides = sent?.uncertainty.sides?.length ? sent.problem.constraints : [];
  const rows = new Map(sides.map((row) => [row.name, row]));
  const table = dataTable("the worst scenario", COLUMNS, { empty: "No change makes this plan's value worse." });
  const about = hint();
  const node = card("Worst scenario", about, table.node);

  // Listed parameters have units of their own, so each is drawn against its range. Sides share a scale.
  function row(name, change, largest) {
    if (listed.has(name)) {
      const share = change / listed.get(name)[change > 0 ? "up" : "down"];
      return [name, share, change, null, null, Math.abs(share)];
    }
    const side = rows.has(name) ? sideOf(rows.get(name)) : null;
    return [name, change / largest, change, side, side === null ? null : side + change, null];
  }

  function show({ policy, scenario = {}, objective, scenario_objective: found }) {
    const changes = bySize(scenario);
    const largest = Math.abs(changes.find(([name]) => !listed.has(name))?.[1]);
    const unproven = objective === null || (found ?? objective) !== objective;
    node.hidden = !policy || (!changes.length && (policy === "static" || unproven));
    const meaning = unproven ? "The worst that was found; there may be a worse one." : "Where this plan does worst.";
    fill(about, changes.length > 0 && `${meaning} All other parameters are nominal.`);
    table.show(changes.map(([name, change]) => row(name, change, largest)));
  }

  return { node, show };
}

export function fatalScenarios({ status, scenarios = [] }) {
  if (status !== "infeasible" || !scenarios.some((scenario) => Object.keys(scenario).length)) return null;
  const columns = ["Scenario", { title: "Changes from nominal", look: "words", show: (each) => inWords(each) }];
  const table = dataTable("the scenarios", columns, { empty: "" });
  table.show(scenarios.map((scenario, index) => [`${index + 1}`, scenario]));
  const which = scenarios.length > 1 ? "all of these scenarios" : "this scenario";
  return card("What no plan survives", hint(`No plan has a recourse in ${which}.`), table.node);
}
