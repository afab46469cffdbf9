"""The vertices of a set of parameters."""

import numpy as np


def every_vertex(parameters):
    """All that greed can reach."""
    found, waiting = {}, [np.zeros(len(parameters))]
    while waiting:
        if found.setdefault((scenario := waiting.pop()).round(9).tobytes(), scenario) is scenario:
            room = parameters.budgets.room(parameters.shares(scenario))
            for at in np.flatnonzero(room):
                for end in {parameters.up[at], -parameters.down[at]} - {0}:
                    waiting.append(np.where(np.arange(len(room)) == at, room * end, scenario))
    return list(found.values())
