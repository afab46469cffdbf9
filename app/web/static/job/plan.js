// A plan as a table, with what the worst case does to it.

import { card, hint } from "../dom.js";
import { checkbox } from "../widgets/fields.js";
import { dataTable } from "../widgets/table.js";
import { amount, namesIn } from "./request.js";

/** `request` is a promise of the request, or of null. */
export function planTable(request) {
  const zeros = checkbox("Show zeros", { onchange: () => show(plan) });
  const table = dataTable("the plan", ["Variable", "Value", "Worst-case deviation", "Loss"], {
    empty: "Every variable is 0.",
    tools: zeros.node,
  });
  let plan = null;
  let everyName = [];
  zeros.node.hidden = true;
  request.then(
    (sent) => {
      everyName = sent?.problem.variables.map(({ name }) => name);
      zeros.node.hidden = !sent;
    },
    () => {},
  );

  function show(given) {
    const { values, worst_case: deviations } = (plan = given);
    const row = (name) => {
      const [value, deviation] = [amount(values, name), amount(deviations, name)];
      return [name, value, deviation, Math.abs(value) * deviation];
    };
    table.show((zeros.input.checked ? everyName : namesIn(values, deviations)).map(row));
  }

  const about = hint("In the worst case, each coefficient worsens by its deviation. The loss is that times its size.");
  return { node: card("Plan", about, table.node), show };
}

export function planCard(result, request) {
  const table = planTable(request);
  table.show(result);
  return table.node;
}
