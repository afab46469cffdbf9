"""Models in which a solver's usual tolerance would change the answer."""

import pytest

import robustmip
from robustmip.model.feasibility import worth_errors
from tests.support import recourse_models
from tests.support.samples import model_of, request_of


def near(value):
    return pytest.approx(value, rel=2e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e-4, 1, 1e6])
@pytest.mark.parametrize(("pumped", "status"), [(0.3998, "infeasible"), (0.4, "optimal")])
def test_effects_that_cancel_still_give_their_row_a_size(unit, pumped, status):
    variables = {
        name: {"type": "continuous", "upper": most * unit} for name, most in (("tank", 0.6), ("pump", pumped))
    }
    rows = [{"name": "water", "terms": {"tank": 1, "pump": 1}, "lower": 0}]
    parameters = [
        {"name": "use", "up": unit, "sides": {"water": 1}},
        {"name": "rain", "up": unit, "sides": {"water": -1}},
    ]
    given = {"gamma": 2, "parameters": parameters, "recourse": [{"name": "pump"}]}
    assert (
        robustmip.solve(request_of(variables, "minimize", {"tank": 1, "pump": 2}, rows, **given)).status
        == status
    )


def grain_and_saffron(penalty, **options):
    """Two bulk goods of 1e9 and a spice of 0.5 share a ship. Each demand may rise by a fifth."""
    demand = {"wheat": 2e9, "rice": 1e9, "saffron": 0.5}
    variables = {f"{kind}_{good}": "open continuous" for kind in ("stock", "sent", "lost") for good in demand}
    costs = {name: penalty if name.startswith("lost") else 1e-8 for name in variables}
    rows = [{"name": "ship", "terms": {f"sent_{good}": 1 for good in demand}, "upper": 9e9}]
    for good, amount in demand.items():
        rows.append({"name": f"have_{good}", "terms": {f"sent_{good}": 1, f"stock_{good}": -1}, "upper": 0})
        rows.append(
            {"name": f"need_{good}", "terms": {f"sent_{good}": 1, f"lost_{good}": 1}, "lower": amount}
        )
    sides = [{"name": f"need_{good}", "up": amount / 5} for good, amount in demand.items()]
    recourse = [{"match": "sent_*"}, {"match": "lost_*"}]
    request = request_of(variables, "minimize", costs, rows, gamma=1, sides=sides, recourse=recourse)
    return request | {"options": options}


def test_a_small_row_beside_large_ones_is_valued():
    plan = {"stock_wheat": 2.4e9, "stock_rice": 1.2e9, "stock_saffron": 0.599}
    found = robustmip.evaluate(grain_and_saffron(1e6) | {"values": plan})
    assert (found.objective, found.scenario) == (near(36 + 30 + 1000), {"need_saffron": 0.1})


@pytest.mark.parametrize("policy", ["exact", "affine"])
def test_a_small_row_beside_large_ones_is_met(policy):
    result = robustmip.solve(grain_and_saffron(1e3, policy=policy))
    assert (result.objective, result.values["stock_saffron"]) == (near(70), pytest.approx(0.6, abs=0.01))


def test_a_violation_is_worth_its_cheapest_repair():
    variables = {"ship": "open continuous", "lost": {"type": "continuous", "lower": None}}
    rows = [{"terms": {"ship": 1, "lost": 1}, "lower": 5}, {"terms": {"lost": 1}, "lower": 0}]
    model = model_of(request_of(variables, "minimize", {"ship": 3, "lost": 1e8}, rows, relative=0.1, gamma=0))
    plan = model.plan_from({"ship": 5, "lost": -1e-7}, ())
    activity = model.milp.matrix @ plan
    worth = worth_errors(model.milp, plan, model.milp.row_lower - activity, activity - model.milp.row_upper)
    assert worth.tolist() == [pytest.approx(0.3), pytest.approx(1e7)]
    assert (model.row_errors(plan) > 1).tolist() == [False, True]


def test_a_rule_cannot_earn_a_penalty_by_a_hair():
    request = recourse_models.outages(3, 1, 0) | {"options": {"policy": "affine"}}
    costs = request["problem"]["objective"]["terms"]
    costs |= {name: 4e8 for name in costs if name.startswith("lost")}
    result = robustmip.solve(request)
    rules = {name: rule.model_dump() for name, rule in result.rules.items()}
    model, values = model_of(request), result.model_copy(deep=True)
    assert (result.status, model.error(model.plan_in(values)) <= 1) == ("optimal", True)
    values.rules["lost_0"] = robustmip.schema.RuleReport(constant=-2e-8, slopes={})
    assert "lost_0" not in rules
    assert model.error(model.plan_in(values)) > 1


@pytest.mark.parametrize("share", [0.0909090910, 0.142857143, 0.076923077])
def test_a_coefficient_rounded_from_a_fraction_ends(share):
    variables = {"crews": "open integer", "hired": "open continuous"}
    rows = [{"name": "work", "terms": {"crews": share, "hired": 1}, "lower": 4}]
    given = {"gamma": 1, "sides": [{"name": "work", "up": 3}], "recourse": [{"name": "hired"}]}
    result = robustmip.solve(request_of(variables, "minimize", {"crews": 5, "hired": 90}, rows, **given))
    assert (result.status, result.objective) == ("optimal", near(35 * round(1 / share)))
