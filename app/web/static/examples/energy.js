// A utility picks power projects. Money is in millions, and grid capacity in megawatts.

// Name, net present value, how far it may fall, capital, grid capacity.
const PROJECTS = [
  ["Offshore wind", 196, 150, 240, 180],
  ["Floating wind pilot", 92, 84, 110, 60],
  ["Ridge wind farm", 74, 27, 120, 110],
  ["Repower old turbines", 41, 9, 80, 30],
  ["Desert solar", 88, 38, 130, 140],
  ["Rooftop solar", 31, 5, 70, 10],
  ["Reservoir solar", 39, 16, 65, 50],
  ["Grid battery", 83, 49, 105, -60],
  ["Pumped storage", 97, 22, 210, -90],
  ["Deep geothermal", 128, 96, 150, 70],
  ["Hydro turbine refit", 46, 4, 105, 25],
  ["Run-of-river plant", 36, 7, 75, 35],
  ["Tidal array", 66, 58, 85, 40],
  ["Landfill gas", 21, 3, 45, 15],
  ["Hydrogen electrolyser", 104, 74, 125, -40],
  ["District heat pumps", 52, 11, 110, -20],
  ["Demand response", 29, 13, 40, -30],
  ["Substation upgrade", 24, 2, 60, -80],
];

const column = (place) => Object.fromEntries(PROJECTS.map((project) => [project[0], project[place]]));

export const energy = () => ({
  name: "Energy portfolio",
  problem: {
    variables: PROJECTS.map(([name]) => ({ name, type: "binary" })),
    objective: { sense: "maximize", terms: column(1) },
    constraints: [
      { name: "capital", terms: column(3), upper: 800 },
      { name: "grid capacity", terms: column(4), upper: 320 },
      {
        name: "the pilot needs the offshore cable",
        terms: { "Floating wind pilot": 1, "Offshore wind": -1 },
        upper: 0,
      },
    ],
  },
  uncertainty: { deviations: column(2) },
});
