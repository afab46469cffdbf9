"""Each rule that closes a value of z or of a variable, against brute force."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import robustmip
from robustmip.backends import enumeration, highs
from robustmip.backends.lp import Lp
from robustmip.backends.protocol import Task
from robustmip.bounds.cells import Cells
from robustmip.bounds.curves import dual_curve
from robustmip.bounds.point_lp import PointLp
from robustmip.bounds.sifting import SiftedLp
from robustmip.bounds.sweep import Sweep
from robustmip.deadline import Deadline
from robustmip.search.fixing import Penalties
from robustmip.search.grouping import halves, intervals_around, possible_cells
from robustmip.search.interval import interval_milp
from tests.support import generators, oracle
from tests.support.samples import BINARY, BOUNDED_INTEGER, EVERYTHING, model_of, random_request

both_kinds = pytest.mark.parametrize("kinds", [BINARY, BOUNDED_INTEGER], ids=["binary", "integer"])


def soon():
    return Deadline.after(60)


def listed_models(kinds, count=60):
    """Models with at least one plan, each with all of its plans and a source of random choices."""
    for seed in range(count):
        request = random_request(seed, kinds)
        if len(plans := oracle.feasible_points(request)):
            yield model_of(request), plans, random.Random(seed)


def values_at(model, plans, z):
    """``h·z`` plus each plan's cost for that z."""
    uncertainty = model.uncertainty
    losses = np.maximum(uncertainty.rate * plans[:, uncertainty.columns] - z, 0) @ uncertainty.capacity
    return model.milp.offset + plans @ model.milp.cost + losses + uncertainty.budget * z


def least_within(model, plans, low, high):
    """Each plan's least value for z from ``low`` to ``high``: at an end, or where some d·x is."""
    kinks = np.append(model.uncertainty.rate * plans[:, model.uncertainty.columns], [low, high])
    return np.min([values_at(model, plans, z) for z in np.unique(kinks.clip(low, high))], axis=0)


def cell_optima(model, plans, cells):
    return np.array(
        [least_within(model, plans, *ends).min() for ends in zip(cells.low, cells.high, strict=True)]
    )


def some_range(cells, draw):
    first, last = sorted(draw.randrange(len(cells)) for _ in range(2))
    return first, last, cells.low[first], cells.high[last]


@both_kinds
def test_any_duals_bound_every_cell(kinds):
    for model, plans, draw in listed_models(kinds):
        cells, uncertainty = Cells(model.uncertainty), model.uncertainty
        for _ in range(5):
            duals = np.array([draw.uniform(-4, 4) for _ in range(model.milp.num_rows)])
            cells.raise_to_curve(dual_curve(model, duals, uncertainty.binary)[0], uncertainty.budget)
        assert (cells.bounds(uncertainty.budget) <= cell_optima(model, plans, cells) + 1e-9).all()


def test_a_probe_is_exact_at_its_own_z_and_valid_at_every_other():
    probed = 0
    for seed in range(80):
        model = model_of(random_request(seed, EVERYTHING))
        lp = PointLp(model, model.uncertainty.binary)
        grid = np.array([0, 0.7, 2, 5, 11, 40])
        probes = [lp.solve(z, soon()) for z in grid]
        if isinstance(probes[0], str):
            continue
        exact = np.array([Lp(interval_milp(model, z, z)).solve(soon()).value for z in grid])
        exact -= model.uncertainty.budget * grid
        for place, probe in enumerate(probes):
            below, above = probe.below.on(grid), probe.above.on(grid)
            assert (below[place], above[place]) == pytest.approx((exact[place], exact[place]), abs=1e-6)
            assert (below <= exact + 1e-6).all() and (above >= exact - 1e-6).all()
        probed += 1
    assert probed > 40


@both_kinds
def test_an_interval_milp_is_exact(kinds):
    for model, plans, draw in listed_models(kinds):
        _, _, low, high = some_range(Cells(model.uncertainty), draw)
        found = highs.solve(interval_milp(model, low, high), Task(deadline=soon()))
        assert found.bound == pytest.approx(least_within(model, plans, low, high).min(), abs=1e-5)


@both_kinds
def test_a_solved_range_bounds_its_neighbours_and_other_budgets(kinds):
    for model, plans, draw in listed_models(kinds):
        cells = Cells(model.uncertainty)
        first, last, low, high = some_range(cells, draw)
        cells.raise_range(first, last, least_within(model, plans, low, high).min(), model.uncertainty.budget)
        assert np.isfinite(cells.bounds(model.uncertainty.budget)[: last + 1]).all()
        for other in (model, model.with_budget(0), model.with_budget(1.3), model.with_budget(30)):
            assert (cells.bounds(other.uncertainty.budget) <= cell_optima(other, plans, cells) + 1e-9).all()


@both_kinds
def test_every_plan_has_its_optimal_z_in_a_possible_cell(kinds):
    closed = 0
    for model, plans, _ in listed_models(kinds):
        cells = Cells(model.uncertainty)
        possible = possible_cells(model.uncertainty, cells)
        ends = zip(cells.low[possible], cells.high[possible], strict=True)
        best = np.min([least_within(model, plans, low, high) for low, high in ends], axis=0)
        assert best == pytest.approx([model.value(plan) for plan in plans])
        closed += (~possible).sum()
    assert closed > 20


@both_kinds
def test_fixing_keeps_every_plan_below_the_cutoff(kinds):
    removed = 0
    for model, plans, draw in listed_models(kinds, 120):
        sweep, budget = Sweep(model), model.uncertainty.budget
        first, last, low, high = some_range(sweep.cells, draw)
        probe = sweep.probe(draw.randrange(len(sweep.cells)), budget, soon())
        values = least_within(model, plans, low, high)
        cutoff = np.quantile(values, 0.1)
        room = cutoff - sweep.cells.least_of(probe.below, budget)[first : last + 1].min()
        within = Penalties.of(model, probe, low, high).within(room)
        kept = ((plans >= within.lower) & (plans <= within.upper)).all(axis=1)
        assert kept[values <= cutoff].all()
        exact = highs.solve(interval_milp(model, low, high, within), Task(deadline=soon()))
        assert exact.bound == pytest.approx(values.min(), abs=1e-5)
        removed += (~kept).sum()
    assert removed > 100


def test_grouping_and_splitting_lose_no_cell():
    for seed, continuous in itertools.product(range(10), (0, 10)):
        uncertainty = model_of(generators.knapsack(5, seed, size=30, continuous=continuous)).uncertainty
        cells, generator = Cells(uncertainty), np.random.default_rng(seed)
        is_open, centre = generator.random(len(cells)) < 0.7, int(generator.integers(len(cells)))
        groups = intervals_around(uncertainty, cells, is_open, centre)
        parts = [half for group in groups for half in halves(uncertainty, cells, group)]
        assert len(parts) > len(groups) > 1 and all(len(part) for part in parts)
        assert np.concatenate(parts).tolist() == [cell for cell in np.flatnonzero(is_open) if cell != centre]


def test_listing_a_tiny_program_agrees_with_brute_force():
    for model, plans, _ in listed_models(BOUNDED_INTEGER):
        found = enumeration.solve(model.milp, Task(deadline=soon()))
        assert found.bound == pytest.approx(model.milp.offset + (plans @ model.milp.cost).min())
        assert found.bound == pytest.approx(model.milp.offset + found.solution @ model.milp.cost)
        assert found.solution.tolist() in plans.tolist()


def test_sifting_agrees_with_the_whole_lp():
    generator = np.random.default_rng(0)
    milp = model_of(generators.knapsack(1, size=3000)).milp
    milp = milp.with_rows(milp.matrix[:, ::-1], milp.row_upper * 1.1, np.inf)
    sifted, columns = SiftedLp(milp), np.arange(3000)
    for _ in range(4):
        cost = milp.cost + generator.uniform(0, 900, 3000)
        sifted.set_costs(columns, cost)
        found, whole = sifted.solve(soon()), Lp(replace(milp, cost=cost)).solve(soon())
        assert (found.value, cost @ found.point) == pytest.approx((whole.value, whole.value))
    assert SiftedLp(milp.with_rows(milp.matrix[:1], 1e9, np.inf)).solve(soon()).status == "infeasible"


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("backend", ["auto", "highs"])
@pytest.mark.parametrize("continuous", [0, 4])
def test_the_search_finds_the_optimum_when_every_interval_is_split(monkeypatch, continuous, backend, threads):
    for name, value in {
        "_SMALL_GAIN": -1,
        "_NO_GAIN": -1,
        "_FEWEST_NODES": 1,
        "_NODES_PER_CELL_NODE": 0,
    }.items():
        monkeypatch.setattr(f"robustmip.search.auto.{name}", value)
    monkeypatch.setattr("robustmip.operations.solve.start", lambda run, sweep: None)
    milps = 0
    for seed in range(threads - 1, 6, 2):
        request = generators.knapsack(6.5 + seed % 3, seed, size=40, continuous=continuous)
        draw = random.Random(seed)
        for _ in range(3):
            terms = {name: draw.randint(1, 99) for name in oracle.names_of(request)}
            request["problem"]["constraints"].append({"terms": terms, "upper": sum(terms.values()) * 0.4})
        found = robustmip.solve(request | {"options": {"backend": backend, "threads": threads}})
        textbook = robustmip.solve(request | {"options": {"formulation": "RP", "backend": "highs"}})
        assert (found.status, found.objective) == ("optimal", pytest.approx(textbook.objective, rel=2e-6))
        milps += found.diagnostics.milps
    assert milps > 6
