"""Which sets a request has, and the requests that are refused."""

import pytest

import robustmip
from robustmip.model.stated.risk import gamma_for, risk_at
from tests.support.general import risk_bound
from tests.support.samples import request_of


def with_rows(**uncertainty):
    names = ["cap_1", "cap_2", "cap.x", None]
    rows = [{"name": name, "terms": {"a": 2, "s": -4}, "upper": 9} for name in names]
    rows.append({"name": "cap_total", "terms": {"a": 1}, "lower": 1, "upper": 1})
    return request_of(
        {"a": "binary", "b": "binary", "s": "signed integer"}, "minimize", {"a": 1}, rows, **uncertainty
    )


def scenarios(*entries):
    request = with_rows(gamma=9, constraints=list(entries)) | {"values": {"a": 1, "b": 1, "s": -1}}
    return {row.index: row.worst_case | {"side": row.side} for row in robustmip.evaluate(request).constraints}


def test_a_name_beats_a_match_and_the_first_match_a_later_one():
    found = scenarios({"match": "cap_*", "side": 1}, {"match": "*", "side": 2}, {"name": "cap_2", "side": 3})
    assert found == {0: {"side": 1}, 1: {"side": 3}, 2: {"side": 2}, 3: {"side": 2}}


@pytest.mark.parametrize(
    ("pattern", "rows"), [("cap.*", [2]), ("*_1", [0]), ("c*p*2", [1]), ("cap_1", [0]), ("c*a*", [0, 1, 2])]
)
def test_only_the_star_is_special(pattern, rows):
    assert list(scenarios({"match": pattern, "side": 1})) == rows


def test_listed_deviations_come_before_relative_ones_and_need_no_term():
    entry = {"name": "cap_1", "relative": 0.5, "deviations": {"a": 0, "b": 7}}
    assert scenarios(entry) == {0: {"b": 7, "s": 2, "side": 0}}


ROW, GROUP = "/uncertainty/constraints", "/uncertainty/groups"
ONE = {"name": "cap_1", "side": 1}


@pytest.mark.parametrize(
    ("given", "code", "where", "words"),
    [
        ({"constraints": [{"name": "cap1"}]}, "unknown_constraint", f"{ROW}/0/name", "did you mean 'cap_1'"),
        ({"constraints": [{"name": "cap_*"}]}, "unknown_constraint", f"{ROW}/0/name", "use match"),
        ({"constraints": [{"match": "cap_t*"}]}, "unknown_constraint", f"{ROW}/0/match", "no inequality"),
        (
            {"constraints": [{"match": "*a" * 40 + "b"}]},
            "unknown_constraint",
            f"{ROW}/0/match",
            "no inequality",
        ),
        ({"constraints": [ONE, ONE]}, "duplicate_name", f"{ROW}/1/name", "merge"),
        ({"constraints": [{"name": "cap_total"}]}, "uncertain_equality", f"{ROW}/0/name", "inequality"),
        ({"constraints": [ONE], "gamma": None}, "invalid_request", f"{ROW}/0", "give this entry a gamma"),
        (
            {"constraints": [ONE], "gamma": None, "budget": 1},
            "invalid_request",
            f"{ROW}/0",
            "never passed on",
        ),
        ({"constraints": [ONE | {"match": "*"}]}, "invalid_request", f"{ROW}/0", "one of name and match"),
        ({"constraints": [ONE | {"gamma": 1, "risk": 0.1}]}, "invalid_request", f"{ROW}/0", "exactly one"),
        ({"constraints": [ONE | {"weights": {"a": 1}}]}, "invalid_request", f"{ROW}/0", "weights go with"),
        ({"constraints": [ONE | {"gamma": -1}]}, "empty_uncertainty_set", f"{ROW}/0/gamma", "at least 0"),
        ({"constraints": [ONE | {"risk": 1}]}, "invalid_request", f"{ROW}/0/risk", "less than 1"),
        (
            {"constraints": [ONE | {"relativ": 1}]},
            "unknown_field",
            f"{ROW}/0/relativ",
            "did you mean 'relative'",
        ),
        (
            {"constraints": [ONE | {"deviations": {"aa": 1}}]},
            "unknown_variable",
            f"{ROW}/0/deviations/aa",
            "'a'",
        ),
        (
            {"constraints": [ONE | {"deviations": {"a": -1}}]},
            "invalid_request",
            f"{ROW}/0/deviations/a",
            "negative",
        ),
        ({"groups": [{"variables": ["a"]}]}, "invalid_request", f"{GROUP}/0", "of its own"),
        (
            {"groups": [{"variables": ["a", "bb"], "gamma": 1}]},
            "unknown_variable",
            f"{GROUP}/0/variables/1",
            "'b'",
        ),
        (
            {"groups": [{"variables": ["a"], "gamma": 1}] * 2},
            "duplicate_name",
            f"{GROUP}/1/variables/0",
            "one group",
        ),
        (
            {"groups": [{"variables": ["b"], "gamma": 1}], "gamma": None, "relative": 1},
            "invalid_request",
            "/uncertainty",
            "'a' is in no group",
        ),
        (
            {"constraints": [ONE], "options": {"formulation": "RP4"}},
            "formulation_not_applicable",
            "/options/formulation",
            "the only one",
        ),
        (
            {"deviations": {"s": 1}, "options": {"lp_bounds": ["RP3"]}},
            "formulation_not_applicable",
            "/options/lp_bounds/0",
            "'s' is not",
        ),
    ],
)
def test_refusals(given, code, where, words):
    with pytest.raises(robustmip.InvalidRequest) as raised:
        robustmip.solve(with_rows(**{"gamma": 1} | given))
    assert (raised.value.code, raised.value.errors[0].pointer) == (code, where)
    assert words in raised.value.detail


@pytest.mark.parametrize(("count", "gamma"), [(5, 5), (10, 8.15), (100, 24.22), (200, 33.86), (2000, 105.04)])
def test_the_gamma_for_one_percent(count, gamma):
    assert gamma_for(count, 0.01) == pytest.approx(gamma, abs=0.005)


def test_risk_gives_the_least_gamma_that_meets_it():
    for count in (1, 2, 7, 30):
        for risk in (1e-6, 0.01, 0.3, 0.5, 0.9):
            gamma = gamma_for(count, risk)
            assert risk_at(count, gamma) == pytest.approx(risk_bound(count, gamma))
            assert risk_bound(count, gamma) <= risk * (1 + 1e-9)
            assert gamma == 0 or risk_bound(count, gamma - 1e-6) > risk
