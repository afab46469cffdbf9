import json

import pytest

import robustmip
from robustmip.errors import InvalidRequest
from robustmip.inputs.files import read_data

PROBLEM = {
    "variables": [{"name": "x", "type": "continuous", "lower": 1, "upper": 2}],
    "objective": {"sense": "minimize", "terms": {"x": -10}},
}
FUEL = {"name": "fuel", "up": 1, "costs": {"x": 3}, "offset": 1}
TAX = {"name": "tax", "down": 1, "costs": {"x": 2}}


def read(own, file=None, **beside):
    model = json.dumps({"problem": PROBLEM, "uncertainty": own}).encode()
    return read_data(model, json.dumps(file).encode() if isinstance(file, dict) else file, **beside)


def test_lists_add_up_and_a_later_entry_replaces_its_namesake():
    own = {"gamma": 1, "parameters": [FUEL, TAX], "sides": [{"name": "a", "up": 1}, {"match": "b*", "up": 1}]}
    file = {"parameters": [FUEL | {"up": 2}], "budgets": [{"parameters": ["fuel"], "gamma": 1}]}
    beside = {"sides": [{"match": "a", "up": 2}], "budgets": [{"parameters": ["fuel"], "gamma": 0.5}]}
    assert read(own, file, **beside)["uncertainty"] == {
        "gamma": 1,
        "parameters": [FUEL | {"up": 2}, TAX],
        "sides": [{"match": "a", "up": 2}, {"match": "b*", "up": 1}],
        "budgets": beside["budgets"],
    }


def test_a_table_keeps_the_models_parameters_and_a_file_of_parameters_its_deviations():
    own = {"gamma": 1, "parameters": [FUEL], "deviations": {"x": 1}}
    assert read(own, b"variable,deviation\nx,5")["uncertainty"] == own | {"deviations": {"x": 5}}
    assert read(own, {"parameters": [TAX], "gamma": 2})["uncertainty"] == own | {
        "parameters": [TAX, FUEL],
        "gamma": 2,
    }


def test_naming_recourse_again_keeps_what_it_observes():
    staged = {"match": "order_1*", "observes": []}
    found = read({"gamma": 1, "recourse": [staged]}, recourse=[{"match": "order_*"}, {"match": "order_1*"}])
    assert found["uncertainty"]["recourse"] == [staged, {"match": "order_*"}]


def test_gamma_may_be_left_out_where_budgets_cover_all():
    budgets = [{"parameters": ["fuel"], "gamma": 0.5}]
    assert robustmip.solve(read({}, parameters=[FUEL], budgets=budgets)).objective == pytest.approx(-16.5)
    with pytest.raises(InvalidRequest, match="'tax' is in no budget"):
        robustmip.solve(read({}, parameters=[FUEL, TAX], budgets=budgets))


def test_negate_turns_a_models_own_parameters_and_sense_does_not():
    own = {"gamma": 1, "parameters": [FUEL]}
    plain, negated = (robustmip.solve(read(own, negate=negate)) for negate in (False, True))
    assert (plain.objective, negated.objective, negated.scenario) == (-13, 13, {"fuel": 1})
    assert read(own, sense="maximize")["uncertainty"] == own
    assert read({}, own, negate=True)["uncertainty"] == read({}, negate=True, **own)["uncertainty"] == own


@pytest.mark.parametrize(
    "parameters", [{"name": "fuel"}, [3], [{"name": "p", "costs": {"x": "1"}, "offset": None}]]
)
def test_a_wrong_shape_is_pointed_at(parameters):
    for data in (
        lambda: read({"parameters": parameters}, gamma=1, negate=True),
        lambda: read({}, gamma=1, parameters=parameters),
    ):
        with pytest.raises(InvalidRequest, match="/uncertainty/parameters"):
            robustmip.solve(data())
