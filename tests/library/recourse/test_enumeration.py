"""Enumeration skips vertices, so it is held against one LP for every vertex."""

import numpy as np
import pytest

from robustmip.backends.effort import Effort
from robustmip.deadline import Deadline
from robustmip.model.units.scaling import rescaled
from robustmip.recourse.certificates.enumeration import Enumeration
from robustmip.recourse.masters.model import Master, MasterLp
from robustmip.recourse.scenarios.alternating import BadScenario
from robustmip.recourse.stages import Stages
from robustmip.recourse.subproblem import Subproblem
from tests.support import recourse_models as models
from tests.support.samples import model_of
from tests.support.scenarios import every_vertex
from tests.support.seeds import seeds

FAMILIES = {
    "location": lambda gamma, seed: models.location(7, gamma, seed),
    "stores": lambda gamma, seed: models.stores(7, gamma, seed),
    "commitment": lambda gamma, seed: models.commitment(3, gamma, seed, hours=5),
    "outages": lambda gamma, seed: models.outages(7, gamma, seed),
    "network": lambda gamma, seed: models.network(9, gamma, seed),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("gamma", "inner"), [(3, None), (2.6, None), pytest.param(3, 1.3, marks=pytest.mark.long)]
)
def test_it_finds_the_worst_vertex_from_nothing_and_a_loose_bound_holds(family, gamma, inner):
    for seed in seeds(1):
        request, deadline, draw = (
            FAMILIES[family](gamma, seed),
            Deadline.after(1e6),
            np.random.default_rng(seed),
        )
        if inner:
            request["uncertainty"]["budgets"] = [{"parameters": ["*2", "*3", "*4"], "gamma": inner}]
        model = model_of(request)
        stages = Stages.of(model, rescaled(model.sample()))
        vertices, subproblem = every_vertex(stages.parameters), Subproblem(stages, deadline, Effort())
        # A plan that was made for a few scenarios is tight, and may fail in others.
        known = [vertices[at] for at in draw.choice(len(vertices), 12)]
        plan = MasterLp(Master(stages), known, Effort()).solve(deadline).point
        for spare in (1, 1.3):
            subproblem.set_plan(plan * spare)
            worst = max(map(subproblem.cost, vertices))
            for margin in (0, 0.05 * min(worst, 1e9)):
                enumeration = Enumeration(
                    subproblem,
                    stages.parameters.budgets.fractions(32),
                    BadScenario(-1e18, vertices[0]),
                    margin,
                )
                for _ in enumeration.steps():
                    if enumeration.worst.cost == np.inf:
                        break
                assert enumeration.upper >= worst * (1 - 1e-8) - 1e-6
                assert enumeration.worst.cost + margin >= worst * (1 - 1e-8) - 1e-6
                assert enumeration.worst.cost <= worst * (1 + 1e-8) + 1e-6
