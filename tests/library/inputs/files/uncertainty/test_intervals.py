import json

import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files import read_data

PROBLEM = {
    "variables": [
        {"name": "x", "type": "binary"},
        {"name": "short", "type": "continuous", "lower": None, "upper": 0},
        {"name": "either", "type": "continuous", "lower": -1},
    ],
    "objective": {"sense": "minimize", "terms": {"x": 0.1, "short": 10, "either": 10}},
    "constraints": [
        {"name": "cap", "terms": {"x": 10}, "upper": 10},
        {"name": "need", "terms": {"x": 10}, "lower": 10},
        {"name": "band", "terms": {"x": 10}, "lower": 0, "upper": 10},
    ],
}


def uncertainty(line, header="constraint,variable,low,high", **beside):
    table = f"{header}\n{line}\n".encode()
    return read_data(json.dumps(PROBLEM).encode(), table, gamma=1, **beside)["uncertainty"]


@pytest.mark.parametrize(
    ("line", "deviation"),
    [
        (",x,0,0.3", 0.2),
        (",x,,0.3", 0.2),
        (",short,9,12", 1),
        (",either,8,12", 2),
        ("cap,x,9,12", 2),
        ("need,x,9,12", 1),
        ("band,x,8,12", 2),
        ("cap,,9,12", 1),
        ("need,,9,12", 2),
    ],
)
def test_the_end_that_hurts_counts(line, deviation):
    same = f"{line.rsplit(',', 2)[0]},{deviation}"
    assert uncertainty(line) == uncertainty(same, "constraint,variable,deviation")


def test_the_sense_beside_the_files_decides():
    assert uncertainty(",x,0,0.3", sense="maximize")["deviations"] == {"x": 0.1}


def test_a_column_of_deviations_comes_first():
    assert uncertainty("x,0,9,4", "variable,low,high,deviation")["deviations"] == {"x": 4}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (",x,1,2", "'x' is 0.1 in the model, which is not between"),
        (",x,0.3,0", "not between"),
        (",x,0,", "a number is missing"),
        (",either,9,12", "equally far"),
        ("band,x,9,12", "equally far"),
        ("band,,9,12", "a row with one side"),
    ],
)
def test_faults_are_named(line, message):
    with pytest.raises(InvalidRequest, match=f"Line 2 .*{message}"):
        uncertainty(line)
