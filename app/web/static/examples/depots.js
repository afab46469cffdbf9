// Capacitated facility location. A flow is in lorry loads, and its rate may rise.

import { randomIntegers } from "./random.js";

export function depots() {
  const draw = randomIntegers(2718);
  const place = (name) => ({ name, x: draw(0, 100), y: draw(0, 100) });
  const sites = [..."ABCDE"].map((letter) => place(`depot ${letter}`));
  const towns = Array.from({ length: 10 }, (_, index) => ({ ...place(`town ${index + 1}`), demand: draw(10, 40) }));
  const route = (site, town) => `${site.name} to ${town.name}`;
  const [variables, constraints, terms, deviations] = [[], [], {}, {}];

  for (const site of sites) {
    const open = `open ${site.name}`;
    const volatility = draw(2, 12) / 10;
    variables.push({ name: open, type: "binary" });
    terms[open] = 100 * draw(12, 22);
    const loads = { [open]: -10 * draw(10, 16) };
    for (const town of towns) {
      const name = route(site, town);
      variables.push({ name, type: "continuous", upper: town.demand });
      terms[name] = 10 + Math.round(Math.hypot(site.x - town.x, site.y - town.y));
      deviations[name] = Math.round(volatility * terms[name]);
      loads[name] = 1;
    }
    constraints.push({ name: `capacity of ${site.name}`, terms: loads, upper: 0 });
  }
  for (const town of towns) {
    const arriving = Object.fromEntries(sites.map((site) => [route(site, town), 1]));
    constraints.push({ name: `demand of ${town.name}`, terms: arriving, lower: town.demand });
  }
  const problem = { variables, objective: { sense: "minimize", terms }, constraints };
  return { name: "Depots and freight", problem, uncertainty: { deviations } };
}
