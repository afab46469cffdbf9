// The examples that the form offers. All their figures are made up.

import { campaigns } from "./campaigns.js";
import { depots } from "./depots.js";
import { energy } from "./energy.js";

export const EXAMPLES = [
  {
    title: "Energy portfolio",
    summary: "18 power projects, limited capital and grid capacity. The best returns are the least certain: try its frontier.",
    settings: { limit: 2, from: 0, to: 8 },
    request: energy,
  },
  {
    title: "Depots and freight",
    summary: "Which of 8 depots to open for 20 towns, when freight rates may rise. Binary and continuous variables.",
    settings: { limit: 5, from: 0, to: 12 },
    request: depots,
  },
  {
    title: "Advertising campaigns",
    summary: "250 campaigns compete for 12 monthly budgets. Hard to prove: watch the best value and the bound close in.",
    settings: { limit: 15, from: 0, to: 30, time_limit: 30 },
    request: campaigns,
  },
];
