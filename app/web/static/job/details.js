// The tables about one plan: a result's, or that of a point on a frontier.

import { html } from "../dom.js";
import { planTable } from "./plan.js";
import { recourseTable, rulesTable } from "./recourse.js";
import { rowsTable } from "./rows.js";
import { scenarioTable } from "./scenario.js";

/** `sent` is the request, or null. `beside` stands next to the plan. */
export function planDetails(sent, beside = null) {
  const tables = [scenarioTable, rowsTable, planTable, recourseTable, rulesTable].map((make) => make(sent));
  const [scenario, rows, plan, recourse, rules] = tables.map(({ node }) => node);
  const pair = (...cards) => html("div", { class: "columns" }, cards);
  return {
    nodes: [scenario, rows, pair(plan, beside ?? recourse), rules, beside && recourse],
    show: (found) => tables.forEach((table) => table.show(found)),
  };
}
