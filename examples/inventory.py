"""The inventory of Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004), whose optimum is 44,272.83.

Three factories fill one warehouse for 24 periods. Each period's demand may be off by 20%, and each order
may follow the demand so far. Orders that are fixed in advance have no plan at all.
"""

from math import pi, sin

import pyomo.environ as pyo

import robustmip

periods, factories, price = range(24), range(3), [1, 1.5, 2]
season = [1 + 0.5 * sin(pi * t / 12) for t in periods]

m = pyo.ConcreteModel("inventory")
m.demand = pyo.Param(periods, initialize=lambda m, t: 1000 * season[t], mutable=True)
m.order = pyo.Var(factories, periods, bounds=(0, 567))
m.cost = pyo.Objective(expr=sum(price[f] * season[t] * m.order[f, t] for f, t in m.order))
m.capacity = pyo.Constraint(factories, rule=lambda m, f: sum(m.order[f, :]) <= 13600)
m.gain = pyo.Expression(periods, rule=lambda m, t: sum(m.order[:, t]) - m.demand[t])
m.stock = pyo.Constraint(periods, rule=lambda m, t: (500, 500 + sum(m.gain[s] for s in range(t + 1)), 2000))

request = robustmip.from_model(
    m,
    parameters=[(m.demand, {"relative": 0.2})],
    recourse=[(m.order, {"observes": lambda f, t: [m.demand[s] for s in range(t)]})],
    gamma=24,
)
result = robustmip.solve(request)
print(f"{result.status} among affine rules, at a worst-case cost of {result.objective:,.2f}")
