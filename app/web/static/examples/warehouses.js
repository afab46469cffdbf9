// Build now, see the demand, ship then. The form's fields say what is uncertain, and what can wait.

import { randomIntegers } from "./random.js";

export function warehouses() {
  const draw = randomIntegers(3141);
  const place = (name) => ({ name, x: draw(0, 100), y: draw(0, 100) });
  const sites = [..."ABCDE"].map(place);
  const towns = Array.from({ length: 10 }, (_, index) => place(`town_${index + 1}`));
  const route = (site, town) => `ship_${site.name}_${town.name}`;
  const [variables, constraints, terms] = [[], [], {}];

  for (const site of sites) {
    const [open, size] = [`open_${site.name}`, `size_${site.name}`];
    variables.push({ name: open, type: "binary" }, { name: size, type: "continuous" });
    terms[open] = 100 * draw(20, 40);
    terms[size] = draw(15, 25);
    const loads = { [size]: -1 };
    for (const town of towns) {
      const name = route(site, town);
      variables.push({ name, type: "continuous" });
      terms[name] = 5 + Math.round(Math.hypot(site.x - town.x, site.y - town.y));
      loads[name] = 1;
    }
    constraints.push(
      { name: `plot_${site.name}`, terms: { [size]: 1, [open]: -400 }, upper: 0 },
      { name: `stock_${site.name}`, terms: loads, upper: 0 },
    );
  }
  for (const town of towns) {
    const arriving = Object.fromEntries(sites.map((site) => [route(site, town), 1]));
    constraints.push({ name: `demand_${town.name}`, terms: arriving, lower: 5 * draw(6, 24) });
  }
  const problem = { variables, objective: { sense: "minimize", terms }, constraints };
  return { name: "Warehouses and demand", problem };
}
