// A knapsack in four dimensions. Revenue follows spending closely, which makes the optimum hard to prove.

import { randomIntegers } from "./random.js";

const QUARTERS = 4;

export function campaigns() {
  const draw = randomIntegers(31415);
  const sum = (amounts) => amounts.reduce((a, b) => a + b);
  const offers = Array.from({ length: 100 }, (_, index) => {
    const spending = Array.from({ length: QUARTERS }, () => draw(1, 100));
    const revenue = sum(spending) + draw(0, 600);
    return {
      name: `campaign ${index + 1}`,
      spending,
      revenue,
      shortfall: 10 * Math.round((revenue * draw(10, 60)) / 1000),
    };
  });
  const byName = (amount) => Object.fromEntries(offers.map((offer) => [offer.name, amount(offer)]));
  const constraints = Array.from({ length: QUARTERS }, (_, quarter) => {
    const terms = byName((offer) => offer.spending[quarter]);
    return { name: `budget of quarter ${quarter + 1}`, terms, upper: Math.round(sum(Object.values(terms)) / 4) };
  });
  return {
    name: "Advertising campaigns",
    problem: {
      variables: offers.map(({ name }) => ({ name, type: "binary" })),
      objective: { sense: "maximize", terms: byName((offer) => offer.revenue) },
      constraints,
    },
    uncertainty: { deviations: byName((offer) => offer.shortfall) },
  };
}
