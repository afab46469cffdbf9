// The uncertain rows of a plan, tightest first, and how often random scenarios break them.

import { json } from "../api.js";
import { card, fill, hint, html } from "../dom.js";
import { count, number, percent } from "../format.js";
import { dataTable } from "../widgets/table.js";

const SAMPLES = 10000;
const MOST_SIMULATED_ROWS = 1000;

const title = ({ name, index }) => name || `#${index}`;

/** `request` is a promise of the request, or of null. */
export function rowsTable(request) {
  const table = dataTable("the uncertain rows", ["Row", "Worst-case slack", "Nominal slack", "Gamma", "Risk"], {
    empty: "",
  });
  const binding = html("p", {});
  const failures = html("p", {});
  const about = hint("Slack is the distance to the row's side. Risk bounds the chance that the row is broken.");
  const node = card("Uncertain rows", binding, failures, about, table.node);
  let shown = null;

  async function simulate(plan) {
    const sent = await request;
    if (!sent || plan.constraints.length > MOST_SIMULATED_ROWS) return;
    const { uncertainty } = sent;
    const limit = Object.keys(uncertainty).find((key) => ["gamma", "budget"].includes(key) && Array.isArray(uncertainty[key]));
    const at = limit ? { [limit]: plan.at } : {};
    const body = JSON.stringify({ ...sent, uncertainty: { ...uncertainty, ...at }, values: plan.values, samples: SAMPLES });
    const { simulation } = await json("evaluate", { method: "POST", body });
    const told = `This plan breaks a row in ${percent(simulation.failure_rate)} of ${number(SAMPLES)} random scenarios.`;
    if (shown === plan) fill(failures, told);
  }

  function show(plan) {
    const rows = (plan.constraints ?? []).toSorted((a, b) => a.slack - b.slack);
    shown = plan;
    node.hidden = !rows.length;
    if (!rows.length) return;
    fill(binding, `Binding in the worst case: ${number(rows.filter((row) => row.binding).length)} of ${count(rows.length, "row")}.`);
    fill(failures);
    table.show(rows.map((row) => [title(row), row.slack, row.nominal_slack, row.gamma, row.risk]));
    // The table stands without it.
    simulate(plan).catch(() => {});
  }

  return { node, show };
}

export function rowsCard(result, request) {
  const table = rowsTable(request);
  table.show(result);
  return table.node;
}
