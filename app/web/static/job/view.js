// One job: followed while it runs, then shown with its result.

import { events, json, pause } from "../api.js";
import { fill, html } from "../dom.js";
import { hasEnded } from "../format.js";
import { convergence } from "./convergence.js";
import { planDetails } from "./details.js";
import { frontierView } from "./frontier.js";
import { jobHeader } from "./header.js";
import { ladder } from "./ladder.js";
import { jobLog } from "./log.js";
import { loadRequest } from "./request.js";
import { fatalScenarios } from "./scenario.js";
import { jobFigures, remarks, workDone } from "./summary.js";

const TICK_SECONDS = 0.25;
const LOG_SECONDS = 1;
const RECONNECT_SECONDS = 1;

export async function showJob(view, id) {
  const { root, signal, persist, fail } = view;
  const fetchJob = () => persist(() => json(`jobs/${id}`, { signal }));
  let job = await fetchJob();

  const header = jobHeader(view, job);
  const notes = html("div", { class: "stack" });
  const summary = html("div");
  const progress = convergence();
  const charts = html("div", { class: "columns" }, progress.node);
  const outcome = html("div", { class: "stack" });
  const log = jobLog(id, signal);
  const request = persist(() => loadRequest(id, signal));
  request.then(header.describe, fail);
  fill(root, header.node, notes, summary, charts, outcome, log.node);

  function showFigures() {
    fill(summary, jobFigures(job));
    progress.update(job, log.text());
  }

  function showState() {
    header.update(job);
    fill(notes, remarks(job));
    showFigures();
  }

  /** Does `action` now and then, until the job ends. */
  async function repeat(seconds, action) {
    while (!hasEnded(job)) {
      await action();
      await pause(seconds, signal);
    }
  }

  async function follow() {
    for await (const latest of events(id, signal)) {
      if (hasEnded(latest)) return;
      const moved = latest.status !== job.status || latest.attempts !== job.attempts;
      job = latest;
      if (moved) showState();
    }
    await pause(RECONNECT_SECONDS, signal);
  }

  if (!hasEnded(job)) {
    showState();
    repeat(TICK_SECONDS, showFigures).catch(fail);
    repeat(LOG_SECONDS, () => persist(log.extend)).catch(fail);
  }
  while (!hasEnded(job)) {
    // A broken stream is no fault by itself: the next call tells whether the service or the job is gone.
    await follow().catch((error) => (error.passing ? pause(RECONNECT_SECONDS, signal) : Promise.reject(error)));
    job = await fetchJob();
  }
  await persist(log.extend);
  showState();

  const { result } = job;
  if (!result) return;
  log.describe(workDone(result));
  const bounds = result.objective != null && ladder(result);
  if (bounds) charts.append(bounds);
  const sent = await request;
  if (result.points?.length) fill(outcome, frontierView(job, sent, view.query));
  else if (result.objective != null || result.candidate) {
    const details = planDetails(sent);
    details.show(result);
    fill(outcome, details.nodes);
  } else fill(outcome, fatalScenarios(result));
}
