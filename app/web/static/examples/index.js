// The examples that the form offers. All their figures are made up.

import { campaigns } from "./campaigns.js";
import { depots } from "./depots.js";
import { energy } from "./energy.js";
import { inventory } from "./inventory.js";
import { orders } from "./orders.js";
import { warehouses } from "./warehouses.js";

export const EXAMPLES = [
  {
    title: "Energy portfolio",
    summary:
      "18 power projects, limited capital and grid capacity. The best returns are the least certain: try its frontier.",
    settings: { limit: 2, from: 0, to: 6 },
    request: energy,
  },
  {
    title: "Depots and freight",
    summary: "Which of 5 depots to open for 10 towns, when freight rates may rise. Binary and continuous variables.",
    settings: { limit: 3, from: 0, to: 10 },
    request: depots,
  },
  {
    title: "Advertising campaigns",
    summary:
      "100 campaigns compete for each quarter's money. Takes a while: watch the best value and the bound close in.",
    settings: { limit: 8, from: 0, to: 10 },
    request: campaigns,
  },
  {
    title: "Workshop orders",
    summary:
      "Which of 40 orders to accept, when each may take 25% more or fewer hours. Compare a risk of 1% with a gamma of 0.",
    settings: { limit: 0.01, from: 0, to: 8, constraints: "hours_*=0.25" },
    parameter: "risk",
    request: orders,
  },
  {
    title: "Warehouses and demand",
    summary: "Build now, see the demand of 10 towns, ship then. Clear Recourse to see what fixed shipments would cost.",
    settings: { limit: 3, from: 0, to: 6, sides: "demand_*=0.3", recourse: "ship_*" },
    request: warehouses,
  },
  {
    title: "Weekly orders",
    summary: "5 weeks of uncertain demand. Each order follows a rule, from the demand of the weeks before it.",
    settings: { limit: 3, from: 0, to: 5, sides: "demand_*=0.2" },
    request: inventory,
  },
];
