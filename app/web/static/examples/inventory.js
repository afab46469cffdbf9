// Orders week by week. Each may follow the demand of the weeks before it.

const DEMANDS = [100, 125, 150, 200, 200];
const PRICES = [10, 10, 12, 14, 14];

export function inventory() {
  const [variables, constraints, terms, recourse, past] = [[], [], {}, [], []];
  DEMANDS.forEach((demand, index) => {
    const [order, stock, row] = ["order", "stock", "demand"].map((word) => `${word}_${index + 1}`);
    variables.push({ name: order, type: "continuous", upper: 220 }, { name: stock, type: "continuous", upper: 120 });
    Object.assign(terms, { [order]: PRICES[index], [stock]: 1 });
    const carried = index ? { [`stock_${index}`]: 1 } : {};
    constraints.push({ name: row, terms: { ...carried, [order]: 1, [stock]: -1 }, lower: demand, upper: demand });
    if (index) recourse.push({ name: order, observes: [...past] });
    past.push(row);
    recourse.push({ name: stock, observes: [...past] });
  });
  const problem = { variables, objective: { sense: "minimize", terms }, constraints };
  return { name: "Weekly orders", problem, uncertainty: { recourse } };
}
