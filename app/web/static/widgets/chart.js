// The frame of a line chart: scales, axes and a legend, drawn at the width that it has.

import { fill, html, svg } from "../dom.js";
import { number } from "../format.js";

const MARGIN = { top: 12, right: 18, bottom: 42 };
const LETTER_WIDTH = 7;

/** The least and greatest value, set apart if they are all but equal, and padded by a share. */
export function extent(values, padding = 0) {
  const known = values.filter((value) => value != null);
  const low = known.reduce((a, b) => Math.min(a, b));
  const high = known.reduce((a, b) => Math.max(a, b));
  const margin = high - low > 1e-9 * Math.abs(high) ? padding * (high - low) : Math.abs(high) / 100 || 1;
  return [low - margin, high + margin];
}

function ticks([low, high], wanted) {
  const rough = (high - low) / wanted;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((size) => size * unit >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

const scale =
  ([low, high], from, to) =>
  (value) =>
    from + ((value - low) / (high - low)) * (to - from);

/** A line through `[x, y]` pairs in pixels. With `steps`, each y holds until the next x. */
export function line(kind, pairs, { steps = false } = {}) {
  const moves = pairs.map(([x, y], index) => (!index ? `M${x} ${y}` : steps ? `H${x}V${y}` : `L${x} ${y}`));
  return svg("path", { class: `line ${kind}`, d: moves.join("") });
}

export const dot = (kind, x, y, radius = 3.5) => svg("circle", { class: `dot ${kind}`, cx: x, cy: y, r: radius });

/** `series` is `[kind, title]` pairs. `draw` takes the two ranges, and `marks`, which is given the scales. */
export function chart({ label, xTitle, series, height }) {
  const picture = svg("svg", { role: "img", "aria-label": label, height });
  const legend = series.map(([kind, title]) => html("li", { class: kind }, title));
  const node = html("div", { class: "chart" }, html("ul", { class: "legend" }, legend), picture);
  let content = null;

  function render() {
    const width = node.clientWidth;
    if (!content || !width) return;
    const levels = ticks(content.yRange, 8);
    const left = 14 + LETTER_WIDTH * Math.max(...levels.map((level) => number(level, 12).length));
    const [right, floor] = [width - MARGIN.right, height - MARGIN.bottom];
    const x = scale(content.xRange, left, right);
    const y = scale(content.yRange, floor, MARGIN.top);
    fill(
      picture,
      levels.map((level) => [
        svg("line", { class: "grid", x1: left, x2: right, y1: y(level), y2: y(level) }),
        svg("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, number(level, 12)),
      ]),
      ticks(content.xRange, Math.max(3, width / 80)).map((at) => [
        svg("line", { class: "axis", x1: x(at), x2: x(at), y1: floor, y2: floor + 4 }),
        svg("text", { x: x(at), y: floor + 18, "text-anchor": "middle" }, number(at, 12)),
      ]),
      svg("line", { class: "axis", x1: left, x2: right, y1: floor, y2: floor }),
      svg("text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, xTitle),
      // A nested picture cuts off what lies outside the range.
      svg("svg", { width, height: floor }, content.marks(x, y)),
    );
  }

  new ResizeObserver(render).observe(node);
  return {
    node,
    picture,
    draw(given) {
      content = given;
      render();
    },
  };
}
