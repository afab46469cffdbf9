"""The barrier method's word is not enough to call an LP infeasible."""

import numpy as np
import pytest

from robustmip.backends.lp import Lp
from robustmip.deadline import Deadline
from robustmip.model.units.scaling import rescaled
from robustmip.recourse.masters.model import Master
from robustmip.recourse.scenarios.alternating import random_vertices
from robustmip.recourse.stages import Stages
from tests.support import large_recourse
from tests.support.samples import model_of


@pytest.mark.long
def test_a_feasible_lp_on_which_it_stalls_is_solved():
    """Pipes can have any size, so this master has a solution."""
    model = model_of(large_recourse.pipelines(500, 1))
    stages = Stages.of(model, rescaled(model.sample()))
    milp = Master(stages).milp(list(random_vertices(stages.parameters, np.random.default_rng(0), 4)))
    assert Lp(milp, method="barrier", careful=True).solve(Deadline.after(1e6)).status == "optimal"
