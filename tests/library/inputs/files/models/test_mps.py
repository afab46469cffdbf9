import re

import pytest

MODEL = """NAME two words
ROWS
 N cost
 L cap
 E link
COLUMNS
 flow cost 1.5 cap 2
 M 'MARKER' 'INTORG'
 open cost 3 cap 4
 open link 5
 M 'MARKER' 'INTEND'
RHS
 RHS cap 7 link 8
BOUNDS
 UP BND flow 4
ENDATA
"""
MEANING = {
    "sense": "minimize",
    "terms": {"flow": 1.5, "open": 3},
    "offset": 0,
    "variables": {"flow": ("continuous", 0, 4), "open": ("binary", 0, 1)},
    "rows": {"cap": (None, {"flow": 2, "open": 4}, 7), "link": (8, {"open": 5}, 8)},
}


def changed(old, new):
    assert old in MODEL
    return MODEL.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        MODEL,
        MODEL.replace(" ", "\t"),
        re.sub(r"(?m)^ ", "", MODEL),
        re.sub(r"(?m)^", "  ", MODEL),
        re.sub(r"\b[A-Z]{2,}\b", lambda word: word[0].lower(), MODEL),
        changed("NAME two words\n", "* a comment\n\n"),
        changed("1.5", "15d-1"),
        changed("link 5", "link 0.5D+1 $ a comment"),
        changed("RHS cap", "cap"),
        changed("UP BND", "UP"),
        changed(" E link", " E link\n N spare").replace("link 5", "link 5 spare 9"),
        changed("ROWS\n", "OBJNAME\n cost\nROWS\n N spare\n"),
        changed(" E link", "LAZYCONS\n E link"),
        changed("ENDATA", "SOS\nENDATA\nIMPORTANCES\nopen 2"),
    ],
)
def test_every_spelling_has_one_meaning(problem_of, text):
    assert problem_of(text) == MEANING


def test_fixed_format_may_have_spaces_in_names(problem_of):
    problem = problem_of(
        "NAME          FIXED\nROWS\n N  the cost\n G  row 1\nCOLUMNS\n"
        "    x 1       the cost           2.5   row 1                1\n"
        "    x 2       row 1                3\n"
        "RHS\n              row 1                6\n"
        "BOUNDS\n UP my set    x 1                  4\n FR my set    x 2\nENDATA\n"
    )
    assert problem["terms"] == {"x 1": 2.5}
    assert problem["variables"] == {"x 1": ("continuous", 0, 4), "x 2": ("continuous", None, None)}
    assert problem["rows"] == {"row 1": (6, {"x 1": 1, "x 2": 3}, None)}


@pytest.mark.parametrize(
    "start", ["OBJSENSE\n    MAX\n", "OBJSENSE MAXIMIZE\n", "OBJSENSE\nmax\n", "*SENSE:Maximize\n"]
)
def test_sense_before_and_after_the_name(problem_of, start):
    assert problem_of(start + MODEL)["sense"] == "maximize"
    assert problem_of(changed("ROWS\n", start + "ROWS\n"))["sense"] == "maximize"


def test_the_objective_side_is_minus_the_constant(problem_of):
    assert problem_of(changed("BOUNDS", " RHS cost 9\nBOUNDS"))["offset"] == -9


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("L", 2, (5, 7)),
        ("L", -2, (5, 7)),
        ("G", -2, (7, 9)),
        ("E", 2, (7, 9)),
        ("E", -2, (5, 7)),
        ("L", 0, (7, 7)),
    ],
)
def test_ranges(problem_of, kind, width, sides):
    text = changed(" L cap", f" {kind} cap").replace("BOUNDS", f"RANGES\n R cap {width}\nBOUNDS")
    assert problem_of(text)["rows"]["cap"][::2] == sides


@pytest.mark.parametrize(
    ("bounds", "name", "expected"),
    [
        ("UP BND flow -4", "flow", ("continuous", None, -4)),
        ("UP BND flow -4\n LO BND flow -9", "flow", ("continuous", -9, -4)),
        ("UP BND flow 0", "flow", ("continuous", 0, 0)),
        ("MI BND flow", "flow", ("continuous", None, None)),
        ("FR BND flow\n UP BND flow 2", "flow", ("continuous", None, 2)),
        ("FX BND flow 3", "flow", ("continuous", 3, 3)),
        ("LO BND flow -Infinity\n UP BND flow 1e30", "flow", ("continuous", None, None)),
        ("LI BND flow 2", "flow", ("integer", 2, None)),
        ("BV BND flow 1", "flow", ("binary", 0, 1)),
        ("BV flow", "flow", ("binary", 0, 1)),
        ("BV BND flow\n FX BND flow 0", "flow", ("binary", 0, 0)),
        ("LO BND flow 1\n BV BND flow", "flow", ("binary", 1, 1)),
        ("LO BND open 0", "open", ("integer", 0, None)),
        ("PL BND open", "open", ("integer", 0, None)),
        ("UP BND open 9", "open", ("integer", 0, 9)),
        ("UP BND unused 9", "unused", ("continuous", 0, 9)),
    ],
)
def test_bounds(problem_of, bounds, name, expected):
    assert problem_of(changed("UP BND flow 4", bounds))["variables"][name] == expected


@pytest.mark.parametrize("name", ["NAME", "RHS", "BND", "MAX", "SOS", "ENDATA", "12", "é[1]", "$x", "c1"])
def test_any_name_is_a_name(problem_of, name):
    problem = problem_of(changed("flow", name))
    assert problem["variables"][name] == ("continuous", 0, 4)
    assert problem["rows"]["cap"] == (None, {name: 2, "open": 4}, 7)
    assert problem_of(changed("cap", name))["rows"][name] == MEANING["rows"]["cap"]


@pytest.mark.parametrize("size", [1e-10, 1e-12, -6e-17, 1e15])
def test_extreme_coefficients_are_kept(problem_of, size):
    assert problem_of(changed("link 5", f"link {size}"))["rows"]["link"] == (8, {"open": size}, 8)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("link 5", "link 2,5", "invalid_file: Line 10 .*decimal point"),
        ("link 5", "link nan", "Line 10 .*'nan' is not a number"),
        ("link 5", "link 1_0", "Line 10 .*not a number"),
        ("link 5", "link 0x10", "Line 10 .*not a number"),
        ("link 5", "link 1e16", "Line 10 .*too large"),
        ("link 5", "link", "Line 10 .*expected a variable"),
        ("link 5", "lnik 5", "Line 10 .*not declared.*did you mean 'link'"),
        ("link 5", "cap 5", "Line 10 .*second coefficient"),
        ("open link", "flow link", "duplicate_name: Line 10 .*'flow'"),
        (" E link", " E cap", "duplicate_name: Line 5 .*'cap'"),
        (" E link", " X link", "Line 5 .*N, L, G or E"),
        ("link 8", "cap 8", "Line 13 .*second value"),
        ("link 8", "\n OTHER link 8", "Line 14 .*second set"),
        ("flow 4", "flow 4\n UP BND flow 5", "Line 16 .*second, different UP"),
        ("flow 4", "Flow 4", "unknown_variable: Line 15 .*did you mean 'flow'"),
        ("flow 4", "flow", "Line 15 "),
        ("flow 4", "flow 4\n LO BND flow 5", r"invalid_bounds: .*'flow' a lower bound \(5\)"),
        ("ROWS", "OBJSENSE\n MAXX\nROWS", "Line 3 .*'MAXX'"),
        ("ROWS", "MAX\nROWS", "Line 2 .*'MAX'"),
        ("UP BND", "SC BND", "unsupported_model: Line 15 .*semi-continuous"),
        ("ENDATA", "QUADOBJ\n flow flow 2\nENDATA", "unsupported_model: Line 17 .*quadratic"),
        ("ENDATA", "QCMATRIX cap\n flow flow 2\nENDATA", "unsupported_model: .*quadratic"),
        ("ENDATA", "ENDATA\nNAME q\nQSECTION cost\n flow flow 2\nENDATA", "unsupported_model: .*quadratic"),
        ("ENDATA", "SOS\n S1 SOS s 1\n flow 1\nENDATA", "unsupported_model: .*SOS"),
        ("'INTORG'", "'SOSORG'", "unsupported_model: Line 8 .*SOS"),
        ("ENDATA", "INDICATORS\n IF cap open 1\nENDATA", "unsupported_model: .*indicator"),
        ("ENDATA", "ENDATA\n" + MODEL, "one model"),
    ],
)
def test_faults_are_named(refusal_of, old, new, expected):
    assert re.search(expected, refusal_of(changed(old, new)))


def test_a_file_cut_anywhere_is_refused(refusal_of):
    for length in range(len("NAME"), len(MODEL) - 1):
        assert refusal_of(MODEL[:length]).startswith("truncated_file")
