// Worst-case and nominal value against the budget. A click picks the nearest point.

import { svg } from "../dom.js";
import { chart, dot, extent, line } from "../widgets/chart.js";

export function frontierChart({ status, parameter, points, exact = true }, pick) {
  const bounded = status === "optimal" ? [] : points.filter((point) => point.bound !== null);
  const series = [
    ["objective", "Worst case"],
    ["nominal", "Nominal value of the same plan"],
  ];
  if (bounded.length) series.push(["bound", "Proven bound"]);
  const label = `Worst-case and nominal value against ${parameter}`;
  const plot = chart({ label, xTitle: parameter, series, height: 320 });
  const xRange = extent(points.map((point) => point.at));
  const values = points.flatMap((point) => [point.objective, point.nominal_objective]);
  const yRange = extent([...values, ...bounded.map((point) => point.bound)], 0.07);
  let places = [];

  plot.picture.classList.add("pickable");
  plot.picture.addEventListener("click", (event) => {
    const across = event.clientX - plot.picture.getBoundingClientRect().left;
    const distances = places.map((place) => Math.abs(place - across));
    pick(distances.indexOf(Math.min(...distances)));
  });

  function marks(x, y, picked) {
    const pairs = (some, member) => some.map((point) => [x(point.at), y(point[member])]);
    const [worst, nominal, bounds] = [
      pairs(points, "objective"),
      pairs(points, "nominal_objective"),
      pairs(bounded, "bound"),
    ];
    places = worst.map(([place]) => place);
    return [
      svg("line", { class: "cursor", x1: places[picked], x2: places[picked], y1: 0, y2: "100%" }),
      exact && line("bound", bounds),
      bounds.map((pair) => dot("bound", ...pair, 2.5)),
      // A point's plan holds up to the next point, and so does its nominal value.
      exact ? line("nominal", nominal, { steps: true }) : nominal.map((pair) => dot("nominal", ...pair)),
      exact && line("objective", worst),
      worst.map((pair) => dot("objective", ...pair)),
      dot("nominal picked", ...nominal[picked], 6),
      dot("objective picked", ...worst[picked], 6),
    ];
  }

  return { node: plot.node, show: (picked) => plot.draw({ xRange, yRange, marks: (x, y) => marks(x, y, picked) }) };
}
