"""An LP hears the order to stop, and at little cost."""

import weakref
from types import SimpleNamespace

import numpy as np
import pytest

import robustmip
from robustmip.backends import lp
from robustmip.deadline import Deadline
from robustmip.model.stated.nominal import NominalProblem
from tests.support.clock import PATIENCE


def packing(rows, columns, method="dual"):
    weights = np.random.default_rng(0).integers(10, 1000, (rows, columns))
    request = robustmip.from_arrays(-weights.sum(0), weights, row_upper=weights.sum(1) // 2, upper=1, gamma=0)
    return lp.Lp(NominalProblem.of(request.problem).milp, method=method)


def leaving_after(questions):
    """A deadline with no ``cancel``, and the list of the times that it was asked."""
    asked = []
    left = SimpleNamespace(is_set=lambda: asked.append(True) or len(asked) > questions)
    deadline = Deadline.after(PATIENCE)
    return Deadline(deadline.started, deadline.at, caller_left=left), asked


@pytest.mark.parametrize("method", ["dual", "barrier"])
def test_an_lp_stops_midway_and_can_go_on(method):
    stopped = packing(60, 200, method)
    assert stopped.solve(leaving_after(2)[0]).status == "stopped"
    expected = packing(60, 200).solve(Deadline.after(PATIENCE)).value
    assert stopped.solve(Deadline.after(PATIENCE)).value == pytest.approx(expected)


def test_highs_does_not_ask_at_each_iteration():
    (deadline, asked), solved = leaving_after(np.inf), packing(60, 200)
    assert solved.solve(deadline).status == "optimal"
    assert len(asked) < solved._highs.getInfo().simplex_iteration_count / 10


def test_an_lp_is_freed_at_once():
    solved = packing(3, 6)
    solved.solve(Deadline.after(PATIENCE))
    listener = weakref.ref(solved._listener)
    del solved
    assert listener() is None
