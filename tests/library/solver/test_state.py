import numpy as np
import pytest

from robustmip.deadline import Deadline
from robustmip.solver.state import State
from tests.support.samples import model_of, projects


def new_state(relative_gap=1e-6):
    return State(model_of(projects()), relative_gap, Deadline.after(60))


def test_a_solution_that_breaks_a_row_is_no_plan():
    state = new_state()
    state.offer(np.ones(3))
    assert state.plan is None
    state.offer(np.array([1e-7, 1, 1 - 1e-7]))
    assert (state.plan.point.tolist(), state.plan.value) == ([0, 1, 1], -14)


def test_optimal_needs_a_bound_within_the_gap():
    state = new_state(relative_gap=0.01)
    state.offer(np.array([0.0, 1, 1]))
    state.prove(-14.2)
    assert not state.proven
    state.prove(-14.1)
    assert state.proven


@pytest.mark.parametrize("order", [1, -1], ids=["bound first", "plan first"])
@pytest.mark.parametrize("claimed", [-12, np.inf])
def test_a_plan_that_beats_a_claimed_bound_voids_it(claimed, order):
    state = new_state()
    for step in [lambda: state.prove(claimed), lambda: state.offer(np.array([0.0, 1, 1]))][::order]:
        step()
    assert (state.contradicted, state.proven, state.bound) == (True, False, -np.inf)
