// What is decided later: the recourse in the worst scenario, and the rules that it follows.

import { card, hint } from "../dom.js";
import { number } from "../format.js";
import { dataTable } from "../widgets/table.js";

export const hasRecourse = (policy) => policy === "exact" || policy === "affine";

/** Such as `120 + 0.4 × demand_1`, with each number as `written` gives it. */
export function ruleText({ constant, slopes }, written) {
  const terms = Object.entries(slopes).map(([name, slope]) => {
    const size = written(Math.abs(slope));
    return [slope, size === "1" ? name : `${size} × ${name}`];
  });
  if (constant || !terms.length) terms.unshift([constant, written(Math.abs(constant))]);
  return terms.map(([value, text], place) => (place ? [" + ", " - "] : ["", "-"])[Number(value < 0)] + text).join("");
}

export function rulesTable() {
  const table = dataTable("the rules", ["Rule"], { empty: "Every rule is 0." });
  const about = hint("A parameter's name stands for its change from nominal. Recourse that is not listed is 0.");
  const node = card("Rules", about, table.node);

  function show({ policy, rules = {} }) {
    node.hidden = policy !== "affine";
    table.show(Object.entries(rules).map(([name, rule]) => [`${name} = ${ruleText(rule, (size) => number(size, 6))}`]));
  }

  return { node, show };
}

export function recourseTable() {
  const table = dataTable("the recourse", ["Variable", "Value"], { empty: "All recourse is 0." });
  const node = card("Recourse", hint("What to do in the worst scenario. Another one calls for other values."), table.node);

  function show({ policy, objective, recourse = {} }) {
    node.hidden = !hasRecourse(policy) || objective === null;
    table.show(Object.entries(recourse));
  }

  return { node, show };
}
