// Which orders a workshop should accept for the month. examples/orders.lp is the same model.

import { randomIntegers } from "./random.js";

export function orders() {
  const draw = randomIntegers(1618);
  const [variables, margins, cutting, welding] = [[], {}, {}, {}];
  for (let index = 1; index <= 40; index += 1) {
    const name = `order_${index}`;
    variables.push({ name, type: "binary" });
    cutting[name] = draw(4, 30);
    welding[name] = draw(6, 40);
    margins[name] = 10 * (draw(20, 160) + 2 * (cutting[name] + welding[name]));
  }
  const constraints = [
    { name: "hours_cutting", terms: cutting, upper: 500 },
    { name: "hours_welding", terms: welding, upper: 700 },
  ];
  const problem = { variables, objective: { sense: "maximize", terms: margins }, constraints };
  return { name: "Workshop orders", problem };
}
