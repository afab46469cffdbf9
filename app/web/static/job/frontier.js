// A frontier, with one of its points picked: that point's plan, and what changed from the one before.

import { button, card, fill, hint, html } from "../dom.js";
import { count, jobTitle, number, percent, signed } from "../format.js";
import { figures } from "../widgets/figures.js";
import { dataTable } from "../widgets/table.js";
import { planDetails } from "./details.js";
import { planCsv, save } from "./downloads.js";
import { frontierChart } from "./frontier-chart.js";
import { amount, namesIn } from "./request.js";
import { worstFound } from "./summary.js";

const TOLERANCE = 1e-9;
const NOT_EXACT = "Here only the points are known, so no line joins them.";

function changes(before, after) {
  const rows = namesIn(after, before).map((name) => [name, amount(before, name), amount(after, name)]);
  return rows.filter(([, old, now]) => Math.abs(now - old) > TOLERANCE * Math.max(1, Math.abs(now)));
}

function pointFigures({ status, policy, parameter, points, exact = true }, index) {
  const [first, point] = [points[0], points[index]];
  const end = points.slice(index).find(({ values }) => changes(point.values, values).length) ?? points.at(-1);
  const [start, price] = [`${parameter} ${number(first.at, 6)}`, point.nominal_objective - first.nominal_objective];
  const share = first.nominal_objective ? Math.abs(price / first.nominal_objective) : null;
  const proven = policy === "affine" ? "optimal among affine rules" : "proven optimal";
  return figures([
    [
      parameter === "gamma" ? "Gamma" : "Budget",
      number(point.at, 6),
      exact && end !== point && `this plan holds to ${number(end.at, 6)}`,
    ],
    ["Worst case", number(point.objective), status === "optimal" ? proven : `bound ${number(point.bound)}`],
    ...worstFound(point),
    ["Nominal", number(point.nominal_objective), "if nothing goes wrong"],
    ["Price of robustness", percent(share), `${signed(price)} nominal, from ${start}`],
  ]);
}

function describeChanges(rows, { parameter, points }, index) {
  if (!index) return "This is the first point. Pick a later one to see what changes.";
  const since = `${parameter} ${number(points[index - 1].at, 6)}`;
  return rows.length
    ? `${count(rows.length, "variable")} changed since ${since}.`
    : `The plan is the same as at ${since}.`;
}

export function frontierView(job, sent, query) {
  const { id, result } = job;
  const { points, parameter } = result;
  const plot = frontierChart(result, pick);
  const slider = html("input", { type: "range", min: 0, max: points.length - 1, "aria-label": "Point" });
  const earlier = button("←", () => pick(slider.valueAsNumber - 1), { "aria-label": "Earlier point" });
  const later = button("→", () => pick(slider.valueAsNumber + 1), { "aria-label": "Later point" });
  const position = html("span", { class: "hint" });
  const savePoint = () => {
    const point = points[slider.valueAsNumber];
    save(`${jobTitle(job)} point ${slider.valueAsNumber + 1}`, ".csv", planCsv(point, sent));
  };
  const download = button("This point", savePoint, { class: "download", "aria-label": "Download this point" });
  const summary = html("div");
  const changed = dataTable("the changes", ["Variable", "Before", "Now"], { empty: "" });
  const aboutChanges = html("p", { class: "hint" });
  const details = planDetails(sent, card("What changed", aboutChanges, changed.node));

  function show(wanted) {
    const index = Math.min(Math.max(wanted, 0), points.length - 1);
    const rows = index ? changes(points[index - 1].values, points[index].values) : [];
    slider.value = index;
    slider.ariaValueText = `${parameter} ${number(points[index].at, 6)}`;
    earlier.ariaDisabled = index === 0;
    later.ariaDisabled = index === points.length - 1;
    fill(position, `Point ${index + 1} of ${points.length}`);
    fill(summary, pointFigures(result, index));
    fill(aboutChanges, describeChanges(rows, result, index));
    plot.show(index);
    details.show(points[index]);
    changed.show(rows);
  }

  function pick(index) {
    show(index);
    history.replaceState(null, "", `#/jobs/${id}?point=${slider.valueAsNumber + 1}`);
  }

  slider.addEventListener("input", () => pick(slider.valueAsNumber));
  show((Number.parseInt(query.get("point"), 10) || 1) - 1);
  return [
    card("Frontier", result.exact === false && hint(NOT_EXACT), plot.node, html("div", { class: "picker" }, earlier, slider, later, position, download)),
    summary,
    details.nodes,
  ];
}
