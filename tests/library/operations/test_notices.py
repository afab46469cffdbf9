"""Warnings about a request reach every kind of answer, once, and only where they apply."""

import pytest

import robustmip
from tests.support.demand import stock
from tests.support.samples import projects, request_of

DOUBT = "The column 'stage' is not read."


def changed(request, **uncertainty):
    return request | {"uncertainty": request["uncertainty"] | uncertainty}


@pytest.mark.parametrize(
    "given", [projects(), stock(), stock(policy="affine")], ids=["costs", "exact", "affine"]
)
def test_every_answer_repeats_the_requests_warnings_once(given):
    given, reports = given | {"warnings": [DOUBT, DOUBT]}, []
    result = robustmip.solve(given, on_progress=reports.append)
    answers = [
        result,
        robustmip.solve(given, resume=result),
        robustmip.frontier(changed(given, gamma=[0, 1]), on_progress=reports.append),
        robustmip.evaluate(given | {"values": result.values, "rules": result.rules or None}),
    ]
    assert reports
    for answer in answers + reports:
        assert answer.warnings[0] == DOUBT and DOUBT not in answer.warnings[1:]


def test_a_request_with_no_warnings_is_written_as_earlier_releases_take_it():
    request = robustmip.Request(**dict(robustmip.Request(**projects())))
    assert "warnings" not in request.model_dump() and "warnings" not in request.model_dump_json()


@pytest.mark.parametrize("warnings", [["x"] * 21, ["x" * 1001], [3], "text"])
def test_warnings_are_few_and_short(warnings):
    with pytest.raises(robustmip.InvalidRequest, match="/warnings"):
        robustmip.solve(projects() | {"warnings": warnings})


BY_SHOP = [{"parameters": [f"demand_{shop}"], "gamma": 1} for shop in ("east", "west")]


def named(*names):
    return [budget | {"name": name} for budget, name in zip(BY_SHOP, names, strict=True)]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            changed(projects(), relative=15),
            "the objective is a share, so 15 means 1,500%. For 15%, give 0.15",
        ),
        (changed(projects(), constraints=[{"match": "*", "relative": 5}]), "of '*' is a share"),
        (changed(stock(), sides=[{"name": "supply", "relative": 20, "up": 1}]), "2,000%"),
        (changed(stock(), budgets=named("North sea", "north_sea")), "'North sea' and 'north_sea' are two"),
        (
            changed(stock(), sides=[{"match": "demand_*", "up": 1}, {"match": "*_east", "up": 5}]),
            "'*_east' has no effect",
        ),
        (
            changed(stock(), recourse=[{"match": "s*p_*"}, {"match": "ship_e*", "observes": []}]),
            "'ship_e*' has no effect",
        ),
    ],
)
def test_a_likely_slip_is_named(given, words):
    assert words in robustmip.solve(given).warnings[0]


@pytest.mark.parametrize(
    "given",
    [
        changed(projects(), relative=1),
        changed(stock(), budgets=named("D[1]", "d[1]")),
        changed(stock(), budgets=named("week_-1", "week_1")),
        changed(stock(), sides=[{"match": "*_east", "up": 5}, {"match": "demand_*", "up": 1}]),
        changed(stock(), recourse=[{"match": "ship_*"}, {"match": "ship_e*"}]),
    ],
)
def test_what_is_plainly_meant_gets_no_warning(given):
    assert robustmip.solve(given).warnings == []


def test_each_idle_parameter_gets_its_own_cause():
    parameters = [{"name": "night", "down": 0, "sides": {"supply": 1}}, {"name": "loose", "up": 1}]
    given = changed(stock(), parameters=parameters, sides=[{"match": "*", "relative": 0.1}])
    assert robustmip.solve(given).warnings == [
        "Left certain, since these parameters have no effect: 'loose'.",
        "Left certain, since these parameters have no range: 'night'.",
        "Left certain, since these parameters have no range: 'supply'. Give up or down: any share of 0 is 0.",
    ]


@pytest.mark.parametrize(
    ("need", "start"), [(0.25, "This is the best among"), (0.75, "No plan with affine rules"), (2, None)]
)
def test_the_advice_on_affine_rules_fits_the_status(need, start):
    given = request_of(
        {"y": "open continuous"},
        "minimize",
        {"y": 1},
        [{"name": "need", "terms": {"y": 1}, "lower": need}, {"terms": {"y": 1}, "upper": 1}],
        gamma=1,
        sides=[{"name": "need", "up": 0.5}],
        recourse=[{"name": "y"}],
        options={"policy": "affine"},
    )
    assert [each.startswith(start) for each in robustmip.solve(given).warnings] == [True] * bool(start)


@pytest.mark.parametrize(
    ("uncertainty", "words"),
    [
        ({"parameters": [{"name": "wear", "up": 1, "terms": {"supply": {"rush": 1}}}]}, "'wear' moves its"),
        ({"parameters": [{"name": "wear", "up": 1, "costs": {"stok": 1}}]}, "(the parameter 'wear')"),
        ({"parameters": [{"name": "wear", "up": -1}]}, "(the parameter 'wear')"),
        ({"budgets": [{"name": "coast", "parameters": ["*"], "gamma": -1}]}, "(the budget 'coast')"),
        ({"groups": [{"name": "early", "variables": ["stock"], "gamma": -1}]}, "(the group 'early')"),
        (
            {"parameters": [{"name": "heat", "up": 1, "sides": {"demand_east": 1}}], "recourse": []},
            "(the parameter 'heat')",
        ),
        (
            {
                "parameters": [{"name": "fuel", "up": 1, "offset": 1}],
                "budgets": [
                    {"name": "shops", "parameters": ["demand_*"], "gamma": 1},
                    {"name": "east", "parameters": ["demand_east", "fuel"], "gamma": 1},
                ],
            },
            "(the budget 'east') shares 'demand_east' with /uncertainty/budgets/0 (the budget 'shops')",
        ),
    ],
)
def test_a_refusal_names_its_entry_since_a_reader_may_have_made_the_list(uncertainty, words):
    with pytest.raises(robustmip.InvalidRequest) as raised:
        robustmip.solve(changed(stock(), **uncertainty))
    assert words in raised.value.detail
