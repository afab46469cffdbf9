import json

import pytest

import robustmip
from robustmip.errors import InvalidRequest
from robustmip.inputs.files import read_data
from tests.support.samples import projects

MODEL = json.dumps(projects()["problem"]).encode()
HEADER = "constraint,variable,deviation,group,gamma\n"


def read(table, model=MODEL, **beside):
    return read_data(model, table.encode(), **beside)["uncertainty"]


def test_each_line_goes_to_its_row_its_group_or_the_objective():
    lines = (
        ",bridge,9,steel,1\n,school,1,,2\ncrews,bridge,0.5,,\ncrews,,0.25,,1.5\nObjective,depot,3,steel,\n"
    )
    assert read(HEADER + lines) == {
        "deviations": {"bridge": 9, "school": 1, "depot": 3},
        "gamma": 2,
        "groups": [{"name": "steel", "variables": ["bridge", "depot"], "gamma": 1}],
        "constraints": [{"name": "crews", "deviations": {"bridge": 0.5}, "side": 0.25, "gamma": 1.5}],
    }


@pytest.mark.parametrize(
    "model",
    [
        "Maximize\n gain: 3 a + 2 b\nSubject To\n cap: a + b <= 2\nBinary\n a b\nEnd\n",
        "NAME\nOBJSENSE\n MAX\nROWS\n N gain\n L cap\nCOLUMNS\n a gain 3 cap 1\n b gain 2 cap 1\n"
        "RHS\n r cap 2\nBOUNDS\n BV b a\n BV b b\nENDATA\n",
    ],
    ids=["lp", "mps"],
)
def test_a_row_takes_the_gamma_beside_the_files_and_the_objective_goes_by_its_name(model):
    table = "Variable;Deviation;Constraint name\na;0,5;cap\nb;0,5;cap\na;0,25;gain\n"
    assert robustmip.solve(read_data(model.encode(), table.encode(), gamma=1)).objective == 2.75


def test_entries_beside_the_files_come_first_and_replace_their_like():
    beside = [{"name": "crews", "side": 2}, {"match": "*", "relative": 0.1}]
    found = read(HEADER + "crews,,1,,\n", risk=0.1, constraints=beside)
    assert found == {"deviations": {}, "risk": 0.1, "constraints": beside}


def test_a_table_for_the_objective_keeps_a_json_models_uncertain_rows():
    request = projects()
    request["uncertainty"]["constraints"] = [{"name": "crews", "side": 1}]
    found = read("variable,deviation\ndepot,4\n", json.dumps(request).encode())
    assert found == request["uncertainty"] | {"deviations": {"depot": 4}}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            HEADER + "crew,bridge,1,,",
            "Line 2 of the uncertainty file: unknown constraint 'crew'; did you mean 'crews'",
        ),
        (HEADER + "crews,bridge,1,,1\ncrews,depot,1,,2", "the gamma of 'crews' is 2 here, but 1 on line 2"),
        (HEADER + "crews,bridge,1,,\ncrews,bridge,2,,", "'bridge' is also on line 2"),
        (HEADER + "crews,,1,,\ncrews,,2,,", "the side of 'crews' is also on line 2"),
        (HEADER + ",bridge,1,a,1\n,bridge,1,b,1", "'bridge' is also on line 2"),
        (HEADER + ",bridge,1,steel,", "the group 'steel' has no gamma"),
        (HEADER + "crews,bridge,1,steel,1", "leave its constraint empty"),
        (HEADER + ",,1,,", "a name is missing"),
        (HEADER + "crews,,-1,,", "is negative"),
        (HEADER + "crews,bridge,,,1", "a number is missing"),
        ("constrant,variable,deviation\ncrews,bridge,1", "'constrant' is not 'constraint'"),
        ("constraint,variable,deviation,weight\ncrews,bridge,1,2", "a budget of its own"),
    ],
)
def test_refusals(table, words):
    with pytest.raises(InvalidRequest) as raised:
        read(table, gamma=1)
    assert words in raised.value.detail
