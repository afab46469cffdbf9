import json
import re
import unicodedata

import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files import read_data

NAMES = ["Zürich", "x[1,2]", "a:b", "Gamma", "Łódź", "Москва", "東京"]
MODEL = json.dumps(
    {
        "variables": [{"name": name, "type": "binary"} for name in NAMES],
        "objective": {"sense": "minimize", "terms": {}},
    }
).encode()
CLEAN = 'variable,deviation,weight\nZürich,1250.5,-2\n"x[1,2]",0.125,1\n'


def read(text, encoding="utf-8", **beside):
    return read_data(MODEL, text.encode(encoding), **beside)["uncertainty"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace("\n", "\r"), "mac-roman"),
        (unicodedata.normalize("NFD", CLEAN), "utf-8"),
        ("variable\tdeviation\tweight\r\nZürich\t1,250.50\t(2)\r\nx[1,2]\t0.125\t1\r\n", "utf-16"),
        ("sep=;\nVariable;Deviation;Weight\nZürich;1.250,5;−2\nx[1,2];0,125;1\n", "utf-8"),
        (
            "Risks, 2031;;\n;;\nVARIABLE;DEVIATION;WEIGHT\n\nZürich;1 250,50 €;-2\n;;\nx[1,2];1,25E-1;1",
            "cp1252",
        ),
        (
            ',Weights,note,Deviation (EUR),Name\n0,-2,"a, b","1250,5", Zürich \n1,1,,"0,125","x[1,2]"\n',
            "utf-8",
        ),
        (CLEAN.replace("\n", ",,\n") + "# checked, twice\n", "utf-8"),
    ],
)
def test_tables_as_spreadsheets_save_them(text, encoding):
    assert read(text, encoding, budget=1) == {
        "deviations": {"Zürich": 1250.5, "x[1,2]": 0.125},
        "weights": {"Zürich": -2, "x[1,2]": 1},
        "budget": 1,
    }


@pytest.mark.parametrize(("name", "page"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "cp932")])
def test_the_names_of_the_model_settle_the_code_page(name, page):
    assert read(f"variable;deviation\n{name};2\n", page, gamma=1)["deviations"] == {name: 2}


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1.250", "3"], [1.25, 3]),
        (";", ["1,250", "3"], [1.25, 3]),
        (";", ["1.250", "0.5"], [1.25, 0.5]),
        (";", ["1.250", "0,5"], [1250, 0.5]),
        ("\t", ["1,250", "0.5"], [1250, 0.5]),
        ("\t", ["1,250", "1,000,000"], [1250, 1e6]),
    ],
)
def test_other_cells_settle_the_decimal_mark(delimiter, cells, expected):
    text = f"variable|deviation\nZürich|{cells[0]}\na:b|{cells[1]}\n".replace("|", delimiter)
    assert list(read(text, gamma=1)["deviations"].values()) == expected


def test_empty_weights_are_the_default():
    assert read("variable,deviation,weight\nZürich,2,\n", gamma=1) == {
        "deviations": {"Zürich": 2},
        "gamma": 1,
    }


def test_gamma_text():
    text = "# delays\nGamma: 2.5\r\n\r\nx[1,2]:1e1\r\na:b : 3\r\nGamma:4\r\n"
    assert read(text) == {"gamma": 2.5, "deviations": {"x[1,2]": 10, "a:b": 3, "Gamma": 4}}
    assert read("Gamma:2\nZürich:1,5", gamma=1) == {"gamma": 1, "deviations": {"Zürich": 1.5}}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("variable,deviation\nZurich,1", "unknown_variable: Line 2 .*did you mean 'Zürich'"),
        ("variable,deviation\n\nZürich,1\nTotal,1", "unknown_variable: Line 4 .*'Total'"),
        ("variable,deviation\n#x,1", "unknown_variable: Line 2 "),
        ("variable,deviation\n,1", "Line 2 .*name is missing"),
        ("variable,deviation\nZürich,1\nZürich,2", "duplicate_name: Line 3 .*line 2"),
        ("variable,deviation\nZürich", "Line 2 .*number is missing"),
        ("variable,deviation\nZürich,nan", "invalid_number: Line 2 "),
        ("variable,deviation\nZürich,1e999", "invalid_number: Line 2 "),
        ("variable,deviation\nZürich,20%", "Line 2 .*amount"),
        ("variable,deviation (%)\nZürich,20", "Line 1 .*amounts"),
        ("variable,deviation\nZürich,-1", "Line 2 .*negative"),
        ("variable,deviation\nZürich,1,5", "Line 2 .*more cells"),
        ("variable,deviation,weight\na:b,1,\nZürich,1,5,", "Line 3 .*more cells"),
        ('variable,deviation,note\nZürich,1,"open\na:b,2,\n', "Line 2 .*quote"),
        ("variable,deviation,weigth\nZürich,1,2", "Line 1 .*'weigth'"),
        ("variable,deviation,Deviation\nZürich,1,2", "Line 1 .*two columns"),
        ("variable,deviation\n", "empty_file"),
        ('variable,deviation\nZürich,"1,250"', "ambiguous_number: Line 2 .*1.25 or 1250"),
        ("variable;deviation\nZürich;1.250", "ambiguous_number: Line 2 "),
        ("variable;deviation\nZürich;1.5\na:b;2,5", "ambiguous_number: Line 3 .*line 2"),
        ("Zürich,1", "unknown_format: Line 1 .*variable and deviation"),
        ("Gamma:1\nZürich 1", "Line 2 .*name:deviation"),
        ("Gamma:1\nZürich:", "Line 2 .*missing"),
        ("Gamma:1\nBern:1", "unknown_variable: Line 2 "),
    ],
)
def test_faults_are_named_with_their_line(text, expected):
    with pytest.raises(InvalidRequest) as raised:
        read(text, budget=1)
    assert re.search(expected, f"{raised.value.code}: {raised.value.detail}")
