"""What a file may mean in two ways is read as meant, warned of, or refused."""

import json
import re

import pytest

import robustmip
from robustmip.errors import InvalidRequest
from robustmip.inputs.doubts import collected_doubts
from robustmip.inputs.files import read_data
from tests.support.demand import stock
from tests.support.samples import projects

SHOPS = json.dumps(stock() | {"uncertainty": {"recourse": stock()["uncertainty"]["recourse"]}}).encode()
LP = "Minimize\n cost: 2 truck + 3 train\nSubject To\n need: truck + train >= 4\n{}End\n"
MPS = "NAME m\n{}ROWS\n N cost\n{} G need\nCOLUMNS\n x cost 1 need 1\nRHS\n R need -4\nBOUNDS\n{}ENDATA\n"


def shops(*lines, **beside):
    return read_data(SHOPS, "\n".join(lines).encode(), **beside)


def by_shop(heading, east, west, gamma=1):
    header = f"parameter,constraint,deviation,{heading},gamma"
    return shops(header, f"e,demand_east,4,{east},{gamma}", f"w,demand_west,4,{west},{gamma}", gamma=2)


@pytest.fixture
def doubts_of(problem_of):
    def doubts(text):
        with collected_doubts() as found:
            problem_of(text)
        return list(found.values())

    return doubts


def test_a_table_of_sides_needs_no_column_of_variables():
    data = shops("Parameter;Row;Low;High", "e;demand_east;8;14", "w;demand_west;9;13", gamma=1)
    assert (robustmip.solve(data).objective, data.get("warnings")) == (pytest.approx(48), None)
    rows = shops("constraint,deviation", "supply,3", gamma=1)["uncertainty"]["constraints"]
    assert rows == [{"name": "supply", "deviations": {}, "side": 3}]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["constraint,item,deviation", "supply,stock,1"], "names the variable 'stock', so head it"),
        (["constraint,varaible,deviation", "supply,stock,1"], "'varaible' is not 'variable'"),
        (["name,deviation", "supply,1"], "'supply' is a constraint; for its side"),
        (["supply,1", "constraint,deviation", "demand_east,1"], "above the header"),
        (["constraint,deviation", ",1"], "a name is missing"),
        (["variable,deviation,group,gamma", "stock,1,Early,1", "rush,1,early.,1"], "'early.' is 'Early'"),
        (["variable,deviation,Budgets,gamma", "stock,1,a,1", "rush,1,b,1"], "'Budgets' is not read"),
        (["variable,constraint,low,high", "stock,supply,0.9,1.1"], "give them its sign"),
        (["variable,low,high", "stock,3,1"], "low is above high"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(lines, words):
    with pytest.raises(InvalidRequest, match=words):
        shops(*lines, gamma=1)


def test_groups_that_differ_only_in_spacing_are_one():
    budgets = by_shop("group", "big  shops", "big\u00a0shops ")["uncertainty"]["budgets"]
    assert budgets == [{"name": "big shops", "parameters": ["e", "w"], "gamma": 1}]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (("budget", "north", "south", ""), "'budget' is not read; for a limit on some lines"),
        (("Stage", "1", "2"), "give recourse beside the files"),
        (("up", "", ""), None),
        (("direction", "up", "down"), "the direction that hurts"),
        (("group", "n/a", "n/a"), "'n/a' is taken for a group's name"),
        (("town", "York", "Hull"), None),
        (("note: stage", "1", "2"), None),
    ],
)
def test_a_column_that_may_count_is_warned_of(cells, words):
    assert [words in each for each in by_shop(*cells).get("warnings", [])] == [True] * bool(words)


def test_words_that_sort_the_lines_beside_a_gamma_are_warned_of():
    lines = ("e,demand_east,4,north,1", "w,demand_west,4,north,1", "s,supply,1,south,1")
    (warning,) = shops("parameter,constraint,deviation,region,gamma", *lines)["warnings"]
    assert "'region' is not read; all lines share one gamma" in warning


def test_a_table_that_drops_what_the_model_had_says_so_and_keeps_the_models_warnings():
    model = projects() | {"warnings": ["Older."]}
    model["uncertainty"]["constraints"] = [{"match": "cre*", "relative": 0.1}]
    found = read_data(json.dumps(model).encode(), b"constraint,deviation\ncrews,1")["warnings"]
    for warning, words in zip(found, ["costs are certain", "the constraint 'cre*'", "Older."], strict=True):
        assert words in warning
    assert "warnings" not in read_data(json.dumps(projects()).encode(), b"variable,deviation\nbridge,1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MPS.format("", " N profit\n", ""), "'cost' is taken for the objective, and 'profit' left out"),
        (MPS.format("OBJNAME cost\n", " N profit\n", ""), None),
        (MPS.format("", "", " UP B x -1\n"), "gives 'x' a negative UP and no lower bound"),
        (MPS.format("", "", " MI B x\n UP B x -1\n"), None),
        (LP.format(" need: truck >= 1\n"), "more than one row called 'need'"),
        (LP.format("Generals\n truk\n"), "gives 'truk' a bound or a type, .* such as 'truck'"),
        (LP.format("Generals\n truck_2 spare\n"), None),
        (
            LP.format(" a: road_a-b + truck <= 9\n b: road_a-b >= 1\n"),
            "Line 5 .*'road_a-b' is read as a diff",
        ),
        (LP.format(" a: truck-train <= 9\n b: truck-train >= 1\n"), None),
    ],
)
def test_a_model_that_readers_would_differ_on_is_warned_of(doubts_of, text, words):
    assert [bool(re.search(words, each)) for each in doubts_of(text)] == [True] * bool(words)


def test_a_warning_leaves_the_readers_process_and_reaches_python_and_the_result(tmp_path):
    (path := tmp_path / "m.lp").write_text(LP.format(" need: truck >= 1\n"))
    with pytest.warns(UserWarning, match="more than one row") as raised:
        request = robustmip.read(path, gamma=0)
    assert raised[0].filename == __file__
    assert robustmip.solve(request).warnings == [str(raised[0].message)]


@pytest.mark.parametrize(
    "name", ["p(off-peak)#1", "p(2020-01-0100:00:00,solar+x)#0", "p(gas(old)-2)", "x(-1)"]
)
def test_an_index_may_hold_operators(problem_of, name):
    text = f"min\nobj:\n+2 {name}\n-1 y(a)\ns.t.\nc{name}:\n+1 {name}\n>= 3\nbounds\n0 <= {name} <= 9\nend\n"
    found = problem_of(text.replace("end", f"general\n{name}\nend"))
    assert (found["terms"], found["variables"][name]) == ({name: 2, "y(a)": -1}, ("integer", 0, 9))
    assert found["rows"] == {f"c{name}": (3, {name: 1}, None)}


@pytest.mark.parametrize("term", ["M(1-truck)", "2(truck+train)", "rate(truck*2)"])
def test_a_product_is_not_taken_for_a_name(refusal_of, term):
    assert "no grouping" in refusal_of(LP.format(f" big: {term} <= 9\n"))


def test_gurobis_names_keep_their_signs(problem_of, tmp_path):
    gurobipy = pytest.importorskip("gurobipy")
    model, names = gurobipy.Model(), [f"flow_town{at}-port" for at in range(12)]
    flows = [model.addVar(obj=at + 1, name=name) for at, name in enumerate(names)]
    model.addConstr(sum(flows) >= 1, "north-south")
    model.write(str(path := tmp_path / "m.lp"))
    assert problem_of(path.read_text())["rows"] == {"north-south": (1, dict.fromkeys(names, 1), None)}
