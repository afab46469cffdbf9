// A knapsack in twelve dimensions. Revenue follows spending closely, which makes the optimum hard to prove.

import { randomIntegers } from "./random.js";

const MONTHS = 12;

export function campaigns() {
  const draw = randomIntegers(31415);
  const sum = (amounts) => amounts.reduce((a, b) => a + b);
  const offers = Array.from({ length: 250 }, (_, index) => {
    const spending = Array.from({ length: MONTHS }, () => draw(1, 100));
    const revenue = sum(spending) + draw(0, 600);
    return { name: `campaign ${index + 1}`, spending, revenue, shortfall: 10 * Math.round((revenue * draw(10, 60)) / 1000) };
  });
  const byName = (amount) => Object.fromEntries(offers.map((offer) => [offer.name, amount(offer)]));
  const constraints = Array.from({ length: MONTHS }, (_, month) => {
    const terms = byName((offer) => offer.spending[month]);
    return { name: `budget of month ${month + 1}`, terms, upper: Math.round(sum(Object.values(terms)) / 4) };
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
