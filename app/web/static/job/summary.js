// What a job's state means, in figures and in words.

import { serviceTime } from "../api.js";
import { notice } from "../dom.js";
import { count, duration, hasEnded, number, percent } from "../format.js";
import { figures } from "../widgets/figures.js";

const OUTCOMES = {
  infeasible: "No plan meets all the constraints.",
  unbounded: "Plans can get better without limit, even in the worst case. A bound or a constraint may be missing.",
};

const CAUSES = {
  true: " Uncertainty is the cause: without it there is a plan. Try a lower gamma or a higher risk.",
  false: " Uncertainty is not the cause: there is no plan without it either.",
};

/** How long the job has run. */
export function elapsed(job) {
  const reported = job.result?.diagnostics.seconds ?? job.progress?.seconds ?? 0;
  if (job.status !== "running" || job.attempts > 1) return reported;
  return Math.max(reported, (serviceTime() - Date.parse(job.started_at)) / 1000);
}

const hasPlan = (result) => result?.objective != null || result?.points?.length > 0;

const MOST_GAMMAS = 4;

const chosenGamma = ({ group, name, gamma, risk }) => [
  group === null ? "Gamma" : `Gamma of ${name || `group #${group}`}`,
  number(gamma, 4),
  `for a risk of ${percent(risk)}`,
];

export function jobFigures(job) {
  const { result, progress } = job;
  if (job.status !== "running" && !hasPlan(result)) return null;
  const { objective, bound, gap } = result ?? progress ?? {};
  const time = ["Time", duration(elapsed(job))];
  if (job.kind === "frontier") return hasEnded(job) ? null : figures([["Largest gap", percent(gap)], time]);
  return figures([
    ["Worst case", number(objective), "of the best plan"],
    ...(result ? [["Nominal", number(result.nominal_objective), "if nothing goes wrong"]] : []),
    ["Bound", number(bound), "no plan does better"],
    ["Gap", percent(gap)],
    ...(result?.chosen_gammas ?? []).slice(0, MOST_GAMMAS).map(chosenGamma),
    time,
  ]);
}

function outcome({ status, attempts, kind, error, result }) {
  if (status === "queued")
    return notice("info", attempts ? "Interrupted, and waiting to go on." : "Waiting for a worker.");
  if (status === "running")
    return kind === "frontier" && notice("info", "The curve appears when the job ends. Cancel to see it as it stands.");
  const kept = hasPlan(result) ? ` Below is the best ${kind === "frontier" ? "curve" : "plan"} found.` : "";
  if (status === "failed") return notice("error", `The job failed (${error.code}). ${error.detail}${kept}`);
  if (result?.status in OUTCOMES) return notice("warning", OUTCOMES[result.status] + (CAUSES[result.nominal_feasible] ?? ""));
  if (result?.status === "optimal") return null;
  const cause = status === "cancelled" ? "Cancelled" : result.stopped_by ? "Stopped at the time limit" : "Ended";
  return notice("warning", `${cause} before ${kept ? "the optimum was proven" : "any plan was found"}.${kept}`);
}

export const remarks = (job) => [outcome(job), job.result?.warnings.map((warning) => notice("warning", warning))];

export function workDone({ formulation, backend, diagnostics: { milps, nodes, cuts, seconds } }) {
  const work = [count(milps, "MILP"), count(nodes, "node"), ...(cuts ? [count(cuts, "cut")] : []), duration(seconds)];
  return [`${formulation} on ${backend}`, ...work].join(" · ");
}
