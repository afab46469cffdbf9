from pathlib import Path

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustmip
from robustmip.catalogue import FORMULATIONS
from tests.support.seeds import DEPTH

PROJECTS = Path(__file__).parents[3] / "examples" / "projects.json"
WORDS = "NAME RHS BND RNG MARKER 'MARKER' objective end bin st free inf e1 max Constant aux5 row1 a_b"
NAMES = st.sampled_from([*WORDS.split(), "a b", "x" * 300]) | st.text(
    "ab1._ -+*$\\:<=[]()/;,'\"\né東²\0", min_size=1, max_size=3
)


def request_of(
    names=("a", "b", "n", "free", "idle"), rows=("pick", "range", "link"), sense="maximize", **options
):
    """Its optimum is 29.5 when maximizing: b = 1, n = 3, free = -2.5."""
    a, b, count, free, idle = names
    sign = 1 if sense == "maximize" else -1
    return {
        "problem": {
            "variables": [
                {"name": a, "type": "binary"},
                {"name": b, "type": "binary"},
                {"name": count, "type": "integer"},
                {"name": free, "type": "continuous", "lower": None},
                {"name": idle, "type": "continuous", "lower": None, "upper": -1},
            ],
            "objective": {
                "sense": sense,
                "terms": {a: 10 * sign, b: 8 * sign, count: sign, free: -sign},
                "offset": 18 * sign,
            },
            "constraints": [
                {"name": rows[0], "terms": {a: 1, b: 1}, "upper": 1},
                {"name": rows[1], "terms": {count: 2}, "lower": 1, "upper": 7},
                {"name": rows[2], "terms": {free: 1, count: 1}, "lower": 0.5, "upper": 0.5},
                {"terms": {}, "upper": 1},
            ],
        },
        "uncertainty": {"deviations": {a: 8, b: 2}, "gamma": 1},
        "options": options,
    }


def optimum_in_highs(text, path):
    path.write_text(text, encoding="utf-8")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.parametrize("formulation", ["auto", *FORMULATIONS])
def test_highs_finds_the_robust_optimum(tmp_path, format, formulation):
    for sense, optimum in (("maximize", 29.5), ("minimize", -29.5)):
        text = robustmip.export(request_of(sense=sense, formulation=formulation), format)
        assert optimum_in_highs(text, tmp_path / f"model.{format}") == pytest.approx(optimum)


def test_whatever_the_names_hold(tmp_path, problem_of):
    @settings(derandomize=True, max_examples=50 * DEPTH, deadline=None, database=None)
    @given(
        st.lists(NAMES, min_size=5, max_size=5, unique=True),
        st.lists(NAMES, min_size=3, max_size=3, unique=True),
    )
    def check(names, rows):
        for format in ("mps", "lp"):
            text = robustmip.export(request_of(names, rows), format)
            assert optimum_in_highs(text, tmp_path / f"model.{format}") == pytest.approx(29.5)
            assert list(problem_of(text)["terms"].values())[:4] == [10, 8, 1, -1]

    check()


@pytest.mark.parametrize(("format", "second"), [("mps", "x[1]"), ("lp", "x_1_")])
def test_names_are_kept_where_the_format_allows(problem_of, format, second):
    text = robustmip.export(request_of(("a b", "x[1]", "a_b", "größe", "x(1,2)")), format)
    assert list(problem_of(text)["variables"])[:5] == ["a_b_0", second, "a_b", "größe", "x(1,2)"]
    assert 'a_b_0 is "a b"' in text


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_numbers_keep_every_digit(problem_of, format):
    request = request_of()
    request["problem"]["constraints"][0] |= {"terms": {"a": 0.1 + 0.2, "b": 1e-13 / 3}, "upper": 1e9 / 7}
    row = problem_of(robustmip.export(request, format))["rows"]["pick"]
    assert row == (None, {"a": 0.1 + 0.2, "b": 1e-13 / 3}, 1e9 / 7)


def test_rp2_comes_with_its_root_cuts(problem_of):
    plain, cut = (robustmip.read(PROJECTS, options={"formulation": name}) for name in ("RP", "RP2"))
    assert len(problem_of(robustmip.export(cut))["rows"]) > len(problem_of(robustmip.export(plain))["rows"])


def test_refusals():
    with pytest.raises(robustmip.InvalidRequest, match="'mps' or 'lp'"):
        robustmip.export(request_of(), "nl")
    with pytest.raises(robustmip.InvalidRequest, match="past the limit"):
        robustmip.export(request_of(formulation="RP1"), max_formulation_size=3)
