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


def random_vertices(parameters: Parameters, generator: np.random.Generator, count: int) -> Iterator[Floats]:
    reach = np.maximum(parameters.up, parameters.down)
    for _ in range(count):
        rising = generator.random(len(reach)) * (parameters.up + parameters.down) < parameters.up
        yield parameters.vertex_for(
            np.where(rising, 1, -1) * generator.random(len(reach)) / np.where(reach, reach, 1)
        )
