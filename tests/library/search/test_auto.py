"""Which method ``auto`` takes, and that each gives the textbook model's answer."""

import logging

import pytest

import robustmip
from robustmip.bounds import plain
from tests.support import generators, row_generators
from tests.support.medium import batches, fund, medium_request


def only_continuous_is_uncertain():
    request = medium_request(batches, 0)
    sizes = request["uncertainty"]["deviations"]
    return request | {
        "uncertainty": {"deviations": {k: v for k, v in sizes.items() if "setup" not in k}, "gamma": 2}
    }


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("request_", "method"),
    [
        (generators.knapsack(4, 1, size=24), "Splitting z"),
        (row_generators.knapsacks(24, 1, 4), "Splitting z"),
        (row_generators.facilities(3, 6, 2), "one MILP on scip"),
        (only_continuous_is_uncertain(), "one MILP on highs"),
    ],
    ids=["objective", "row", "rows", "continuous"],
)
def test_the_method_suits_the_model(request_, method, threads, caplog):
    with caplog.at_level(logging.INFO, "robustmip"):
        result = robustmip.solve(request_ | {"options": {"threads": threads}})
    textbook = robustmip.solve(request_ | {"options": {"formulation": "RP", "backend": "highs"}})
    assert (result.status, result.objective) == ("optimal", pytest.approx(textbook.objective))
    assert method in caplog.text


def test_an_lp_with_rows_added_as_they_are_violated_is_the_whole_lp(monkeypatch):
    monkeypatch.setattr(plain, "_FEW", 0)
    for seed in range(6):
        request = medium_request(fund, seed)
        request["uncertainty"]["constraints"] = [{"match": "*", "relative": 0.5, "gamma": 1.5}] * (seed % 2)
        found, whole = (
            robustmip.solve(request | {"options": {"formulation": name}}) for name in ("auto", "RP")
        )
        assert (found.objective, found.diagnostics.milps) == (pytest.approx(whole.objective), 0)


def test_default_lp_bounds_do_not_hold_up_an_answer_but_named_ones_are_found(monkeypatch):
    monkeypatch.setattr("robustmip.operations.solve._BOUNDS_SHARE", 0)
    monkeypatch.setattr("robustmip.operations.solve._BOUNDS_SECONDS", 0)
    request = generators.selection(10)
    default, named = (
        robustmip.solve(request | {"options": each}).diagnostics.lp_bounds
        for each in ({}, {"lp_bounds": ["RP"]})
    )
    assert (default["RP"].value, "name it in lp_bounds" in default["RP"].reason) == (None, True)
    assert named["RP"].value < default["RP4"].value
