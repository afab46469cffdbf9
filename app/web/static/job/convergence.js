// The best value and the bound against time.

import { card } from "../dom.js";
import { hasEnded } from "../format.js";
import { chart, dot, extent, line } from "../widgets/chart.js";
import { elapsed } from "./summary.js";

const LOGGED = /^ *([\d.]+) s {2}Best plan (\S+), bound (\S+)$/gm;
const SERIES = [
  ["objective", "Best plan's worst case"],
  ["bound", "Proven bound"],
];
// The first plans and bounds can be so far off that the rest would look flat.
const OPENING_SHARE = 0.02;
const NEAR_SHARE = 0.25;
const LEAST_SHARE = 1e-4;

const finite = (text) => (Number.isFinite(Number(text)) ? Number(text) : null);

/** The latest attempt's progress, as its log has it: all that there is of the time before the page was opened. */
function logged(log) {
  const found = log
    .split(/^Attempt \d+ started.*$/m)
    .at(-1)
    .matchAll(LOGGED);
  return [...found].map(([, seconds, objective, bound]) => ({
    seconds: Number(seconds),
    objective: finite(objective),
    bound: finite(bound),
  }));
}

/** The values that set the scale. One that dwarfs the rest, like that of a trivial plan, is left off the chart. */
function telling(states) {
  const values = states.flatMap(({ objective, bound }) => [objective, bound]).filter((value) => value != null);
  const { objective, bound } = states.at(-1);
  const last = objective ?? bound;
  const distance = (value) => Math.abs(value - last);
  const near = Math.max(NEAR_SHARE * Math.abs(last), distance(bound ?? last));
  const spread = values.map(distance).reduce((most, each) => (each <= near ? Math.max(most, each) : most), 0);
  return spread > LEAST_SHARE * Math.abs(last) ? values.filter((value) => distance(value) <= 3 * spread) : values;
}

export function convergence() {
  const plot = chart({ label: "Best value and bound against time", xTitle: "seconds", series: SERIES, height: 270 });
  const node = card("Convergence", plot.node);
  node.hidden = true;
  let seen = [];
  let attempt = 0;

  function draw(history, end) {
    const opening = Math.max(
      0,
      history.findLastIndex(({ seconds }) => seconds <= OPENING_SHARE * end),
    );
    const values = telling(history.slice(opening));
    const marks = (x, y) =>
      SERIES.toReversed().map(([kind]) => {
        const pairs = history.filter((state) => state[kind] != null).map((state) => [x(state.seconds), y(state[kind])]);
        if (!pairs.length) return null;
        const last = [x(end), pairs.at(-1)[1]];
        return [line(kind, [...pairs, last], { steps: true }), dot(kind, ...last)];
      });
    plot.draw({ xRange: [0, end], yRange: extent(values, 0.1), marks });
  }

  function update(job, log) {
    if (job.attempts !== attempt) [attempt, seen] = [job.attempts, []];
    if (job.progress && job.progress.seconds !== seen.at(-1)?.seconds) {
      seen = [...seen.filter(({ seconds }) => seconds < job.progress.seconds), job.progress];
    }
    const before = logged(log).filter(({ seconds }) => seconds < (seen[0]?.seconds ?? Infinity));
    const history = [...before, ...seen].filter(({ objective, bound }) => objective != null || bound != null);
    // Progress is reported at intervals, so only the result has the last step, which is often the proof.
    if (job.result?.objective != null) {
      const { objective, bound } = job.result;
      history.push({ seconds: Math.max(elapsed(job), history.at(-1)?.seconds ?? 0, 0.001), objective, bound });
    }
    node.hidden = job.kind !== "solve" || !history.length || (hasEnded(job) && job.result?.objective == null);
    if (!node.hidden) draw(history, Math.max(elapsed(job), history.at(-1).seconds, 0.001));
  }

  return { node, update };
}
