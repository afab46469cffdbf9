"""A number that is only roundoff changes nothing, wherever it stands."""

import copy
import random

import numpy as np
import pytest

import robustmip
from robustmip.model.units import scaling
from robustmip.model.units.sizes import likely_sizes
from tests.support.medium import FAMILIES, medium_request
from tests.support.samples import model_of, request_of

SPECK = 0.1 + 0.2 - 0.3


def bakery(side=0.0, **options):
    """Bake all 1,200 that may be asked for: 70 for the oven, 2 a loaf, and 0.5 on each of 400 left over."""
    variables = {
        "bake": "open continuous",
        "oven": "binary",
        "asked": {"type": "continuous", "lower": 1, "upper": 1},
        "fine": "free",
    }
    rows = [
        {"name": "oven", "terms": {"bake": 1, "oven": -3000}, "upper": side},
        {"name": "short", "terms": {"bake": 1, "asked": -1000}, "lower": -side},
        {"name": "over", "terms": {"bake": 1, "asked": -1000, "fine": -2}, "upper": side},
    ]
    entries = [{"name": name, "deviations": {"asked": 200}} for name in ("short", "over")]
    costs = {"bake": 2, "oven": 70, "fine": 1}
    return request_of(variables, "minimize", costs, rows, constraints=entries, gamma=1, options=options)


@pytest.mark.parametrize("backend", ["auto", "scip", "highs"])
@pytest.mark.parametrize("side", [SPECK, 1e-300, 1e-11, 1e-7])
def test_sides_that_are_only_roundoff(side, backend):
    result = robustmip.solve(bakery(side, backend=backend))
    assert (result.status, result.objective, result.warnings) == ("optimal", pytest.approx(2670), [])


def with_specks(request, place, draw):
    request = copy.deepcopy(request)
    problem, deviations = request["problem"], request["uncertainty"]["deviations"]
    problem["variables"].append(
        {"name": "idle", "type": "continuous", "upper": SPECK if place == "bound" else 9}
    )
    problem["objective"]["terms"]["idle"] = {"bound": 1, "cost": SPECK}.get(place, 0)
    deviations["idle"] = SPECK * (place == "deviation")
    for variable in problem["variables"]:
        if place == "bound" and variable.get("lower", 0) == 0:
            variable["lower"] = SPECK / 2
    for row in problem["constraints"]:
        row["terms"]["idle"] = {"bound": 1, "coefficient": draw.choice([SPECK, -SPECK])}.get(place, 0)
        row |= {side: SPECK for side in ("lower", "upper") if place == "side" and row.get(side) == 0}
    if place == "hint":
        request["options"]["hint"] = {variable["name"]: SPECK for variable in problem["variables"]}
    return request


@pytest.mark.parametrize("family", FAMILIES)
def test_specks_anywhere_change_neither_the_answer_nor_the_warnings(family):
    request = medium_request(family, 0)
    right = robustmip.solve(request).objective
    for place in ("side", "bound", "cost", "coefficient", "deviation", "hint"):
        result = robustmip.solve(with_specks(request, place, random.Random(place)))
        assert (result.status, result.objective) == ("optimal", pytest.approx(right, rel=2e-6)), place
        assert not [warning for warning in result.warnings if not warning.startswith("The hint")], place


def test_a_hint_at_a_bound_that_stands_for_none():
    variables = {name: {"type": "integer", "upper": 1e9} for name in ("used", "spare", "idle")}
    row = {"terms": {"used": 10, "spare": 10}, "lower": 25}
    options = {"backend": "scip", "hint": {"used": 1e9, "spare": 1e9}}
    costs = {"used": 700, "spare": 900, "idle": 1}
    request = request_of(variables, "minimize", costs, [row], relative=0.5, gamma=1, options=options)
    result = robustmip.solve(request)
    assert (result.status, result.objective, result.warnings) == ("optimal", 3000, [])


def test_a_variable_in_no_row_is_not_sized_by_a_bound_that_stands_for_none():
    variables = {"used": "open continuous", "idle": {"type": "continuous", "upper": 1e15}}
    request = request_of(variables, "minimize", {"used": 1, "idle": 2}, [{"terms": {"used": 1}, "lower": 40}])
    assert likely_sizes(model_of(request).milp) == pytest.approx([40, 20])


def ruin_sizes(monkeypatch, factors):
    def ruined(milp, point=None):
        return np.where(milp.integer, 1, np.resize(factors, milp.num_columns))

    monkeypatch.setattr(scaling, "likely_sizes", ruined)


def test_our_units_leave_no_model_worse_scaled_than_it_came(monkeypatch):
    ruin_sizes(monkeypatch, [1e-20, 1, 1e20, 1])
    assert (scaling.rescaled(model_of(bakery())).column_units == 1).all()
    result = robustmip.solve(bakery())
    assert (result.status, result.objective, result.warnings) == ("optimal", pytest.approx(2670), [])


@pytest.mark.parametrize("size", [1e-25, 1e25])
def test_a_failure_in_our_units_is_tried_again_in_others(monkeypatch, size):
    # One wrong unit for all of an LP's variables leaves its coefficients as they are, so nothing shows it.
    ruin_sizes(monkeypatch, [size])
    rows = [
        {"name": "need", "terms": {"a": 1, "b": 1}, "lower": 10},
        {"terms": {"a": 1, "b": -1}, "upper": 2},
    ]
    request = request_of(dict.fromkeys("ab", "open continuous"), "minimize", {"a": 1, "b": 3}, rows, gamma=1)
    request["uncertainty"] |= {"constraints": [{"name": "need", "side": 2}]}
    result = robustmip.solve(request)
    assert (result.status, result.objective) == ("optimal", pytest.approx(22))
    request["uncertainty"]["gamma"] = [0, 1]
    assert [point.objective for point in robustmip.frontier(request).points] == pytest.approx([18, 22])


def test_a_model_in_small_units_stays_infeasible():
    rows = [{"terms": {"a": 1, "b": 1}, "lower": 5e-7}, {"terms": {"a": 1, "b": 2}, "upper": 1e-7}]
    request = request_of(dict.fromkeys("ab", "open continuous"), "minimize", {"a": 1e6}, rows, gamma=0)
    assert robustmip.solve(request).status == "infeasible"


def test_an_export_holds_no_coefficient_that_solvers_refuse():
    variables = {"ship": {"type": "continuous", "upper": 1e11}}
    request = request_of(variables, "minimize", {"ship": 1e5}, relative=0.5, gamma=1)
    assert "ship" in robustmip.export(request)
    with pytest.raises(robustmip.InvalidRequest, match=r"bound of 1e\+11 on 'ship'") as caught:
        robustmip.export(request | {"options": {"formulation": "RPM1"}})
    assert caught.value.code == "coefficient_too_large"
