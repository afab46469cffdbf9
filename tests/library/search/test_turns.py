"""Methods take turns: a wrong first choice or a failure never costs the proof, or gives a wrong one."""

import logging
import random
import threading
from dataclasses import replace
from itertools import count
from math import inf
from types import SimpleNamespace

import pytest

import robustmip
from robustmip.backends import highs, scip
from robustmip.backends.protocol import Outcome
from robustmip.errors import SolverError
from robustmip.search import turns
from robustmip.search.splitting import Splitting
from robustmip.search.whole import Reserve, Whole
from robustmip.solver.state import Standing
from tests.support import generators, oracle


def knapsacks(seed, continuous=0):
    request, draw = generators.knapsack(5.5, seed, size=30, continuous=continuous), random.Random(seed)
    for _ in range(3):
        terms = {name: draw.randint(1, 99) for name in oracle.names_of(request)}
        request["problem"]["constraints"].append({"terms": terms, "upper": sum(terms.values()) * 0.4})
    return request


def assert_solved(request, **options):
    found = robustmip.solve(request | {"options": {"time_limit": 3600, **options}})
    textbook = robustmip.solve(request | {"options": {"formulation": "RP", "backend": "highs"}})
    assert (found.status, found.objective) == ("optimal", pytest.approx(textbook.objective, rel=2e-6))


@pytest.fixture
def counted_time(monkeypatch):
    """Each look at the clock takes a second."""
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=count().__next__))


def stall(monkeypatch, backend, style):
    """Makes the solver search for ever, as in a tree that does not close, unless it has this style."""
    real = backend.solve

    def solve(milp, task):
        if task.on_nodes is None or task.style == style:
            return real(milp, task)
        nodes = count(step=100)
        while task.target() > -inf:
            task.on_nodes(next(nodes))
        return Outcome(bound=-inf, complete=False)

    monkeypatch.setattr(backend, "solve", solve)


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("odds", [0, inf], ids=["one MILP first", "splitting first"])
@pytest.mark.parametrize(
    "stalled",
    [[(scip, None)], [(highs, None)], [(scip, None), (highs, "default")]],
    ids=["splitting", "one MILP", "all light settings"],
)
def test_a_method_that_never_ends_gives_way(monkeypatch, odds, stalled):
    monkeypatch.setattr("robustmip.search.auto.splitting_odds", lambda *_: odds)
    for backend, but_for in stalled:
        stall(monkeypatch, backend, but_for)
    assert_solved(knapsacks(3))


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize(
    ("continuous", "backend", "threads"),
    [(0, "auto", 1), (4, "auto", 2), (4, "scip", 1), (4, "highs", 1), (0, "cpsat", 1), (4, "gurobi", 1)],
)
def test_solvers_that_are_held_up_at_every_call_agree(monkeypatch, caplog, continuous, backend, threads):
    for method in (Splitting, Whole, Reserve):
        monkeypatch.setattr(method, "outlook", lambda self, spent: spent)
    monkeypatch.setattr("robustmip.operations.solve.start", lambda *_: None)
    with caplog.at_level(logging.DEBUG, "robustmip"):
        assert_solved(knapsacks(4, continuous), backend=backend, threads=threads)
    assert "The turn goes to" in caplog.text


def test_scip_calls_back_all_through_its_tree(monkeypatch):
    real, seen = scip.solve, []

    def solve(milp, task):
        return real(milp, replace(task, style="branch", node_limit=1000, on_nodes=seen.append))

    monkeypatch.setattr(scip, "solve", solve)
    robustmip.solve(generators.knapsack(30, 1) | {"options": {"formulation": "RP", "backend": "scip"}})
    assert len(set(seen)) > 20


class Steps:
    """A method that needs so many steps, and expects ``odds`` times the time that it has had."""

    def __init__(self, run, name, steps, odds, failure=None):
        self.run, self.name, self.steps, self.odds, self.failure = run, name, steps, odds, failure
        self.done, self.workers = 0, [self.work]

    def outlook(self, spent):
        return self.odds * spent

    def work(self, pause):
        while not self.run.over and self.done < self.steps:
            self.done += 1
            pause()
        if self.failure:
            raise self.failure
        self.run.state.prove(inf)


class Job:
    def __init__(self):
        self.state = Standing(0)

    @property
    def over(self):
        return self.state.proven or self.state.abandoned


@pytest.mark.usefixtures("counted_time")
def test_shares_follow_the_outlooks_and_no_work_is_lost():
    job = Job()
    favourite, other = Steps(job, "favourite", inf, 1), Steps(job, "other", 50, 4)
    turns.take_turns(job, [favourite, other])
    assert (other.done, favourite.done) == (50, pytest.approx(200, abs=5))


def test_a_failure_leaves_the_proof_to_the_others_and_is_raised_if_they_have_none():
    job = Job()
    turns.take_turns(job, [Steps(job, "fails", 1, 1, SolverError("first")), Steps(job, "works", 5, 1)])
    assert job.state.proven
    job = Job()
    with pytest.raises(SolverError, match="first"):
        turns.take_turns(job, [Steps(job, name, 1, 1, SolverError(name)) for name in ("first", "second")])


def test_a_crash_ends_every_method():
    job, before = Job(), set(threading.enumerate())
    with pytest.raises(MemoryError):
        turns.take_turns(job, [Steps(job, "crashes", 1, 1, MemoryError()), Steps(job, "endless", inf, 1)])
    assert set(threading.enumerate()) <= before
