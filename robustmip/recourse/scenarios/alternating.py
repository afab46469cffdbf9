"""Alternating search: finds a local maximum of a plan's cost over the uncertainty set.

The subproblem's duals in one scenario give a plane below Q. The vertex that is highest on that plane is at
least as bad, so go there, and repeat.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from robustmip.model.milp import Floats
from robustmip.model.stated.parameters import Parameters
from robustmip.recourse.subproblem import Subproblem

_EQUAL = 1e-9
_PER_LEVEL = 3000
"""The effort of greed for each level of budgets, as if it were this many numbers."""


@dataclass(frozen=True)
class BadScenario:
    cost: float
    """Infinite if the scenario has no recourse."""
    scenario: Floats


def key(scenario: Floats) -> bytes:
    return (scenario + 0.0).tobytes()


def alternate(subproblem: Subproblem, starts: Iterable[Floats]) -> list[BadScenario]:
    """Where the searches from these starts end, the worst first. One with no recourse ends all of them."""
    parameters, maxima, seen = subproblem.stages.parameters, [], set[bytes]()
    for scenario in starts:
        bad = None
        while key(scenario) not in seen:
            seen.add(key(scenario))
            cost = subproblem.cost(scenario)
            if bad is not None and cost <= bad.cost:
                break
            bad, scenario = BadScenario(cost, scenario), parameters.vertex_for(subproblem.gradient())
            subproblem.effort.add_numbers(_PER_LEVEL * int(parameters.budgets.depth.max()))
            if cost == inf:
                # This vertex falls shorter still, in the same rows.
                return [BadScenario(inf, scenario) if subproblem.cost(scenario) == inf else bad]
        if bad is not None:
            maxima.append(bad)
    return sorted(maxima, key=lambda bad: -bad.cost)


def swapped(subproblem: Subproblem, bad: BadScenario, most: int) -> BadScenario:
    """Trades the parameter that adds least for each of up to ``most`` other directions, and searches on.

    Duals do not see what two parameters do only together, such as a rise in demand just after a fall.
    """
    parameters, directions = subproblem.stages.parameters, subproblem.stages.directions
    while bad.cost < inf and bad.scenario.any():
        subproblem.cost(bad.scenario)
        rest, used = bad.scenario.copy(), np.flatnonzero(bad.scenario)
        rest[used[np.argmin((subproblem.gradient() * rest)[used])]] = 0
        room, best = parameters.budgets.room(parameters.shares(rest))[directions.parameter], bad
        for direction in np.flatnonzero(room)[:most].tolist():
            scenario = directions.moved(rest, direction, room[direction])
            if (cost := subproblem.cost(scenario)) > best.cost + _EQUAL * abs(best.cost):
                best = BadScenario(cost, scenario)
        if best is bad:
            break
        bad = alternate(subproblem, [best.scenario])[0]
    return bad


def random_vertices(parameters: Parameters, generator: np.random.Generator, count: int) -> Iterator[Floats]:
    reach = np.maximum(parameters.up, parameters.down)
    for _ in range(count):
        rising = generator.random(len(reach)) * (parameters.up + parameters.down) < parameters.up
        yield parameters.vertex_for(
            np.where(rising, 1, -1) * generator.random(len(reach)) / np.where(reach, reach, 1)
        )
