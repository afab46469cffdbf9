// A job's name and state, and what can be done with it.

import { blob, erase, json } from "../api.js";
import { button, fill, heading, html, notice } from "../dom.js";
import { count, hasEnded, jobTitle, moment, number } from "../format.js";
import { badge } from "../widgets/figures.js";
import { frontierCsv, planCsv, save } from "./downloads.js";

function describeRequest({ problem, uncertainty }) {
  const parameter = ["gamma", "budget", "risk"].find((name) => uncertainty[name] != null);
  const limits = [uncertainty[parameter] ?? []].flat().map((limit) => number(limit));
  return [
    problem.objective.sense === "maximize" ? "Maximize" : "Minimize",
    ...(parameter ? [`${parameter} ${limits.join(" to ")}`] : []),
    count(problem.variables.length, "variable"),
    count(problem.constraints?.length ?? 0, "constraint"),
  ];
}

export function jobHeader({ signal, fail }, first) {
  const path = `jobs/${first.id}`;
  const state = html("span", { role: "status", "aria-label": "State" });
  const facts = html("p", { class: "hint" }, moment(first.created_at));
  const actions = html("div", { class: "actions" });
  const trouble = html("div");
  let described = null;

  function action(label, work, attributes) {
    async function press() {
      if (node.ariaDisabled === "true") return;
      node.ariaDisabled = true;
      fill(trouble);
      try {
        await work();
      } catch (error) {
        if (error.status === 401 || error.status === 404) fail(error);
        else fill(trouble, notice("error", error.message));
      } finally {
        node.ariaDisabled = false;
      }
    }
    const node = button(label, press, attributes);
    return node;
  }

  const download = (label, ending, content) =>
    action(label, async () => save(jobTitle(first), ending, await content()), {
      class: "download",
      "aria-label": `Download ${label}`,
    });

  async function remove() {
    if (!confirm("Delete this job and its result for good?")) return;
    await erase(first.id);
    location.replace("#/jobs");
  }

  function table({ result }) {
    if (result?.points?.length) return download("CSV", ".csv", () => frontierCsv(result));
    return result?.objective != null && download("CSV", ".csv", () => planCsv(result, described));
  }

  const request = download("Request", "-request.json", () => blob(`${path}/request`, { signal }));
  const cancel = action("Cancel", () => json(`${path}/cancel`, { method: "POST" }), { class: "danger" });
  fill(actions, request, cancel);
  const name = html("div", {}, html("div", { class: "named" }, heading(jobTitle(first)), state), facts);
  return {
    node: html("div", { class: "stack" }, html("div", { class: "title" }, name, actions), trouble),

    describe(sent) {
      if (!sent) return;
      described = sent;
      fill(facts, [...describeRequest(sent), moment(first.created_at)].join(" · "));
    },

    update(job) {
      fill(state, badge(job.status === "finished" ? job.result.status : job.status));
      if (!hasEnded(job)) return;
      const hadFocus = actions.contains(document.activeElement);
      const whole = download("JSON", ".json", () => blob(path, { signal }));
      fill(actions, table(job), whole, request, action("Delete", remove, { class: "danger" }));
      if (hadFocus) actions.firstChild.focus();
    },
  };
}
