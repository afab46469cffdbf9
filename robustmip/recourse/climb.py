"""Finds bad scenarios for a plan quickly, with no proof that there is no worse one.

The recourse's duals in one scenario give a plane below Q. The vertex that is highest on that plane is at
least as bad, so go there, and repeat.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from robustmip.model.milp import Floats
from robustmip.model.stated.parameters import Parameters
from robustmip.recourse.reply import Reply

_EQUAL = 1e-9


@dataclass(frozen=True)
class Peak:
    cost: float
    """Infinite if the scenario has no recourse."""
    scenario: Floats


def key(scenario: Floats) -> bytes:
    return (scenario + 0.0).tobytes()


def climb(reply: Reply, starts: Iterable[Floats]) -> list[Peak]:
    """Where the climbs from these starts end, the worst first. One with no recourse ends all of them."""
    parameters, peaks, seen = reply.stages.parameters, [], set[bytes]()
    for scenario in starts:
        peak = None
        while key(scenario) not in seen:
            seen.add(key(scenario))
            cost = reply.cost(scenario)
            if peak is not None and cost <= peak.cost:
                break
            peak, scenario = Peak(cost, scenario), parameters.vertex_for(reply.gradient())
            if cost == inf:
                # This vertex falls shorter still, in the same rows.
                return [Peak(inf, scenario) if reply.cost(scenario) == inf else peak]
        if peak is not None:
            peaks.append(peak)
    return sorted(peaks, key=lambda peak: -peak.cost)


def swapped(reply: Reply, peak: Peak, most: int) -> Peak:
    """Trades the parameter that adds least to a peak for each of up to ``most`` other ways, and climbs on.

    Duals do not see what two parameters do only together, such as a rise in demand just after a fall.
    """
    parameters, (parameter, end) = reply.stages.parameters, reply.stages.ways
    while peak.cost < inf and peak.scenario.any():
        reply.cost(peak.scenario)
        rest, used = peak.scenario.copy(), np.flatnonzero(peak.scenario)
        rest[used[np.argmin((reply.gradient() * rest)[used])]] = 0
        room, best = parameters.budgets.room(parameters.shares(rest))[parameter], peak
        for way in np.flatnonzero(room)[:most].tolist():
            scenario = rest.copy()
            scenario[parameter[way]] = room[way] * end[way]
            if (cost := reply.cost(scenario)) > best.cost + _EQUAL * abs(best.cost):
                best = Peak(cost, scenario)
        if best is peak:
            break
        peak = climb(reply, [best.scenario])[0]
    return peak


def random_vertices(parameters: Parameters, generator: np.random.Generator, count: int) -> Iterator[Floats]:
    reach = np.maximum(parameters.up, parameters.down)
    for _ in range(count):
        rising = generator.random(len(reach)) * (parameters.up + parameters.down) < parameters.up
        yield parameters.vertex_for(
            np.where(rising, 1, -1) * generator.random(len(reach)) / np.where(reach, reach, 1)
        )
