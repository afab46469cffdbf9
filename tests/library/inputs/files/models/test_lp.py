import re

import pytest

MODEL = """Maximize
 profit: 2 x + 3 y + 5
Subject To
 cap: x + y <= 4
 lead: x - y >= -1
Bounds
 x <= 3
Generals
 y
End
"""
MEANING = {
    "sense": "maximize",
    "terms": {"x": 2, "y": 3},
    "offset": 5,
    "variables": {"x": ("continuous", 0, 3), "y": ("integer", 0, None)},
    "rows": {"cap": (None, {"x": 1, "y": 1}, 4), "lead": (-1, {"x": 1, "y": -1}, None)},
}


def changed(old, new):
    assert old in MODEL
    return MODEL.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        MODEL,
        MODEL.lower(),
        re.sub(r"(?m)^ ", "", MODEL),
        re.sub(r"(?m)^", "\t", MODEL),
        changed("Maximize\n", "\\ a comment with End and [ x^2 ]\nMAXIMISE "),
        changed("Maximize\n profit:", "max:"),
        changed("Subject To\n", "s.t. "),
        changed("Subject To", "Subject To:"),
        changed("Bounds", "Bounds:"),
        changed("Generals\n", "Integers "),
        changed("2 x + 3 y + 5", "x+2+3*y\n +1e0x + 3"),
        changed("x + y <= 4", "0.5 x + y + .5 x =< 4 \\ the limit"),
        changed("x - y >= -1", "x\u00a0− y\n>=\n−1"),
        changed("x <= 3", "3 >= x >= 0\n y <= +inf"),
        changed(" lead", "Lazy Constraints\n lead"),
        changed("End", "semi\nsos\nEnd\n\\ done"),
    ],
)
def test_every_spelling_has_one_meaning(problem_of, text):
    assert problem_of(text) == MEANING


@pytest.mark.parametrize(
    "name",
    ["y[1,a-b]", "y(1,'a')", "inflow", "nan", "e1", "größe", "bin", "end", "max", "st", "free", "c0", "r0"],
)
def test_any_name_is_a_name(problem_of, name):
    problem = problem_of(re.sub(r"\by\b", name, MODEL).replace(" x <= 3", f" {name} free"))
    assert problem["variables"][name] == ("integer", None, None)
    assert problem["terms"] == {"x": 2, name: 3}
    assert problem["rows"]["cap"] == (None, {"x": 1, name: 1}, 4)


def test_labels_may_be_odd_missing_or_repeated(problem_of):
    rows = " 1st-row: x <= 9\n end: x <= 8\n x <= 7\n cap: x <= 6\nBounds"
    assert list(problem_of(changed("Bounds", rows))["rows"]) == [
        "cap",
        "lead",
        "1st-row",
        "end",
        None,
        "cap (2)",
    ]


@pytest.mark.parametrize(("bound", "expected"), [("x free", (0, 1)), ("x <= 5", (0, 1)), ("x = 1", (1, 1))])
def test_a_binary_stays_binary(problem_of, bound, expected):
    assert problem_of(changed("x <= 3", f"{bound}\nBinary\n x"))["variables"]["x"] == ("binary", *expected)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("x <= 3\n x Free", 3),
        ("x free\n x <= 3", 3),
        ("x <= -3\n x Free\n -1 <= y <= 9", -3),
        ("x free", None),
    ],
)
def test_free_leaves_an_upper_bound(problem_of, bounds, expected):
    assert problem_of(changed("x <= 3", bounds))["variables"]["x"] == ("continuous", None, expected)


@pytest.mark.parametrize(
    ("row", "name", "lower"),
    [
        ("lead: -1 <= 1 x - 1 y <= 3", "lead", -1),
        ("lead: 3 >= x - y >= - 1", "lead", -1),
        ("lead:\n -1e0<=x\n -y<=3", "lead", -1),
        ("-1 <= x - y <= 3", None, -1),
        ("lead: -inf <= x - y <= 3", "lead", None),
    ],
)
def test_a_row_with_two_sides(problem_of, row, name, lower):
    rows = problem_of(changed("lead: x - y >= -1", f"{row}\n last: 2 x >= 1"))["rows"]
    assert rows == {
        "cap": MEANING["rows"]["cap"],
        name: (lower, {"x": 1, "y": -1}, 3),
        "last": (1, {"x": 2}, None),
    }


def test_a_long_row_with_no_spaces(problem_of):
    terms = "+".join(f"z[{index}]" for index in range(5000))
    assert len(problem_of(changed("cap: x + y", f"cap[1,a]:{terms}"))["rows"]["cap[1,a]"][1]) == 5000


def test_tiny_coefficients_are_kept(problem_of):
    assert problem_of(changed("x + y", "1e-10 x - 6e-17 y"))["rows"]["cap"][1] == {"x": 1e-10, "y": -6e-17}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("3 y", "3 y + [ x^2 ]/2", "unsupported_model: Line 2 .*quadratic"),
        ("x + y", "x * y", "unsupported_model: Line 4 .*quadratic"),
        ("x + y", "y = 1 -> x", "unsupported_model: Line 4 .*indicator"),
        ("End", "Semi-continuous\n x\nEnd", "unsupported_model: Line 11 .*semi-continuous"),
        ("End", "SOS\n s1: S1:: x:1 y:2\nEnd", "unsupported_model: Line 11 .*SOS"),
        ("End", "General Constraints\n g: x = ABS ( y )\nEnd", "unsupported_model: .*general"),
        ("3 y", "3,5y", "Line 2 .*decimal point"),
        ("3 y", "3 (x + y)", "Line 2 .*no grouping"),
        ("3 y", "y/2", "Line 2 .*division"),
        ("3 y", "3e16 y", "Line 2 .*too large"),
        ("x + y", "x y", "Line 4 .*found 'y'"),
        ("x + y", "x + y + 2", "Line 4 .*move the constant"),
        ("<= 4", "<= 4 y", "Line 4 .*move the variables"),
        ("x + y <= 4", "1 <= x + y >= 4", "Line 4 .*<= twice"),
        ("x + y <= 4", "1 <= x + y + 2 <= 4", "Line 4 .*move the constant"),
        ("x + y <= 4", "4 >= x + y", "Line 4"),
        ("<= 4", "≤ 4", "Line 4 .*'≤'"),
        ("<= 4", ">= inf", "'cap' has lower bound"),
        ("x <= 3", "x <= -3", "invalid_bounds: .*'x'.*0 unless it is given"),
        ("x <= 3", "X <= 3", "unknown_variable: Line 7 .*did you mean 'x'"),
        ("Generals\n y", "Generals\n x, y", "unknown_variable: Line 9 .*'x,'"),
        ("Generals\n y", "Generals\n x,y", "unknown_variable: Line 9 .*spaces"),
        ("Generals\n y", "Generals\n y <= 2", "Line 9 .*expected a variable"),
        ("Bounds", " more: bin >= 0\nbin\nBounds", "Line 7 .*the variable or the keyword"),
        ("Bounds", "Minimize\n x\nBounds", "Line 6 .*out of place"),
        ("End", "End\nBinaries\n x", "Line 11 .*after End"),
        (MODEL, "max: 2 x;\nc1: x <= 4;\n", "unknown_format: .*lp_solve"),
    ],
)
def test_faults_are_named(refusal_of, old, new, expected):
    assert re.search(expected, refusal_of(changed(old, new)))


def test_a_file_cut_anywhere_is_refused(refusal_of):
    for length in range(len("Maximize"), len(MODEL) - 1):
        assert refusal_of(MODEL[:length]).startswith("truncated_file")
