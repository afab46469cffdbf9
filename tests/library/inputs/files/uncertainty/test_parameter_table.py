import io
import json

import openpyxl
import pytest

import robustmip
from robustmip.errors import InvalidRequest
from robustmip.inputs.files import read_data

PROBLEM = {
    "variables": [{"name": name, "type": "continuous", "upper": 10} for name in "xy"],
    "objective": {"sense": "minimize", "terms": {"x": 10, "y": 20}, "offset": 5},
    "constraints": [
        {"name": "need", "terms": {"x": 1, "y": 2}, "lower": 12},
        {"name": "even", "terms": {"x": 1, "y": -1}, "lower": 0, "upper": 0},
        {"name": "band", "terms": {"x": 1}, "lower": 0, "upper": 9},
    ],
}
MODEL = json.dumps(PROBLEM).encode()
DEVIATIONS = "parameter,constraint,variable,deviation,group,gamma,weight"
ENDS = "parameter,constraint,variable,low,high"


def read(header, *lines, **beside):
    return read_data(MODEL, "\n".join([header, *lines]).encode(), **beside)


def test_lines_join_wherever_they_stand():
    lines = (
        "fuel,,x,2",
        ",,y,7",
        "rush,need,,3",
        " fuel ,,y,-4",
        "fuel,need,x,0.5",
        "fuel,objective,,1",
        ",need,,1",
    )
    assert read(DEVIATIONS, *lines, gamma=1)["uncertainty"] == {
        "gamma": 1,
        "deviations": {"y": 7},
        "constraints": [{"name": "need", "deviations": {}, "side": 1}],
        "parameters": [
            {
                "name": "fuel",
                "up": 1,
                "down": 1,
                "costs": {"x": 2, "y": -4},
                "terms": {"need": {"x": 0.5}},
                "offset": 1,
            },
            {"name": "rush", "up": 1, "down": 1, "sides": {"need": 3}},
        ],
    }


def test_opposite_moves_offset_each_other():
    result = robustmip.solve(read(DEVIATIONS, "fuel,,x,2", "fuel,,y,-3", gamma=1))
    assert (result.objective, result.scenario) == (pytest.approx(5 + 4 * 30 + 4), {"fuel": -1})


@pytest.mark.parametrize(
    ("lines", "parameter"),
    [
        (["p,,x,9,14", "p,,y,18,28"], {"up": 1, "down": 0.25, "costs": {"x": 4, "y": 8}}),
        (["p,,x,6,11", "p,,y,28,18"], {"up": 0.25, "down": 1, "costs": {"x": 4, "y": -8}}),
        (["p,,x,10,10", "p,need,,12,15"], {"up": 1, "down": 0, "costs": {"x": 0}, "sides": {"need": 3}}),
        (
            ["p,even,,-1,2", "p,need,y,1.9,2.2"],
            {"up": 1, "down": 0.5, "sides": {"even": 2}, "terms": {"need": {"y": 0.2}}},
        ),
        (["p,objective,,4,6"], {"up": 1, "down": 1, "offset": 1}),
    ],
)
def test_low_and_high_give_uneven_ends(lines, parameter):
    for sense in ("minimize", "maximize"):
        assert read(ENDS, *lines, gamma=1, sense=sense)["uncertainty"]["parameters"] == [
            {"name": "p", **parameter}
        ]


def test_a_group_of_parameters_is_a_budget_that_needs_no_top_level_gamma():
    data = read(DEVIATIONS, "a,,x,2,both,1", "b,,y,3,both")
    assert data["uncertainty"]["budgets"] == [{"name": "both", "parameters": ["a", "b"], "gamma": 1}]
    assert robustmip.solve(data).objective == pytest.approx(125 + 4 * 3)
    assert read(DEVIATIONS, "a,need,,2,,3")["uncertainty"]["gamma"] == 3


def test_a_workbooks_merged_cell_joins_its_lines():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Parameter", "Variable", "Deviation"], [2030, "x", 2], [None, "y", -4]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(content)
    (found,) = read_data(MODEL, content.getvalue(), gamma=1)["uncertainty"]["parameters"]
    assert (found["name"], found["costs"]) == ("2030", {"x": 2, "y": -4})


@pytest.mark.parametrize(
    ("header", "lines", "message"),
    [
        (
            ENDS,
            ["p,,x,9,14", "p,,y,18,22"],
            "are 2 and 2 from .* but 1 and 4 on line 2, .* 'p' needs the same",
        ),
        (ENDS, ["p,,x,9,14", "p,,y,16,21"], "swap them for a number that falls"),
        (ENDS, ["p,,x,9,14", "p,,y,21,22"], "not between"),
        (ENDS, ["p,,x,9,14", "p,,y,,22"], "a number is missing"),
        (ENDS, ["p,,x,9,14", "p,band,,8,10"], "a row with one side"),
        (f"{ENDS},deviation", ["p,,x,,,1", "p,,y,18,22,1"], "'low' would not be read"),
        (DEVIATIONS, ["p,,x,1", "p,objective,x,2"], "also moves this number on line 2"),
        (DEVIATIONS, ["p,,x,1", "p,,,2"], "a name is missing"),
        (DEVIATIONS, ["p,,x,1", "p,,z,2"], "unknown variable"),
        (DEVIATIONS, ["p,,x,1", ",,y,2"], "may mean 'p' as above"),
        (DEVIATIONS, ["fuel,,x,1", "Fuel,,y,2"], "spell them alike"),
        (DEVIATIONS, ["fuel,,x,1", "\uff46uel.,,y,2"], "spell them alike"),
        (DEVIATIONS, ["p,,x,1", "n/a,,y,2"], "leave it empty"),
        (DEVIATIONS, ["p,,x,1", "p,,y,2,,,3"], "takes no weight"),
        (DEVIATIONS, ["p,,x,1,,1", "q,need,,2,,2"], "gamma of the top level is 2 here"),
        (DEVIATIONS, ["p,,x,1,g,1", "p,,y,2"], "another group"),
        (DEVIATIONS, [",,x,1,g,1", "p,,y,2,g"], "also has lines with no parameter"),
        (DEVIATIONS, ["p,,x,1", "q,,y,2,g"], "has no gamma"),
    ],
)
def test_faults_are_named(header, lines, message):
    with pytest.raises(InvalidRequest, match=f"Line 3 .*{message}"):
        read(header, *lines, gamma=1)
