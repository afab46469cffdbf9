import json

import pytest

import robustmip
from robustmip.catalogue import FORMULATIONS
from robustmip.operations.admission import admit
from robustmip.schema import Request
from robustmip.schema.parsing import parse
from tests.support import generators
from tests.support.samples import projects

GONE = object()
INTEGER = {"/problem/variables/0": {"name": "bridge", "type": "integer", "upper": 3}}


def refusal(changes, **limits):
    request = projects()
    for where, value in changes.items():
        *parents, last = (int(part) if part.isdigit() else part for part in where.split("/")[1:])
        holder = request
        for parent in parents:
            holder = holder[parent]
        if value is GONE:
            del holder[last]
        else:
            holder[last] = value
    with pytest.raises(robustmip.InvalidRequest) as caught:
        robustmip.solve(request, **limits)
    return caught.value


@pytest.mark.parametrize(
    ("where", "value", "code", "words"),
    [
        ("/options/time_limt", 3, "unknown_field", "did you mean 'time_limit'"),
        ("/problem/variables/1/uper", 3, "unknown_field", "did you mean 'upper'"),
        ("/uncertainty/deviations/depto", 1, "unknown_variable", "did you mean 'depot'"),
        ("/problem/objective/terms/BRIDGE", 1, "unknown_variable", "did you mean 'bridge'"),
        ("/problem/constraints/0/terms/zzz", 1, "unknown_variable", "'zzz'"),
        ("/problem/variables/2/name", "depot", "duplicate_name", "/problem/variables/1"),
        ("/problem/objective/terms/depot", float("nan"), "non_finite_number", "finite"),
        ("/problem/objective/terms/depot", "9", "invalid_request", "number"),
        ("/problem/objective/terms/depot", True, "invalid_request", "number"),
        ("/problem/objective/terms/depot", 1e30, "invalid_request", "less than"),
        ("/uncertainty/deviations/depot", -1, "invalid_request", "cannot be negative"),
        ("/uncertainty/gamma", -0.5, "empty_uncertainty_set", "at least 0"),
        ("/problem/constraints/0", {"terms": {}}, "invalid_request", "lower, upper or both"),
        ("/problem/constraints/0", {"terms": {}, "lower": 2, "upper": 1}, "invalid_bounds", "above upper"),
        ("/problem/variables/0", "bridge", "invalid_request", "JSON object"),
        ("/options/formulation", "RP9", "invalid_request", "RPM3"),
        ("/options/time_limit", 0, "invalid_request", "greater than 0"),
    ],
)
def test_a_fault_is_named_with_its_place(where, value, code, words):
    error = refusal({where: value})
    assert (error.code, error.errors[0].pointer) == (code, where)
    assert words in error.detail


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"/uncertainty/budget": 2}, "invalid_request", "exactly one"),
        ({"/uncertainty/gamma": GONE}, "invalid_request", "exactly one"),
        ({"/uncertainty/weights": {"depot": 2}}, "invalid_request", "weights go with budget"),
        ({"/options/hint": {"deport": 1}}, "unknown_variable", "/options/hint/deport"),
        ({"/options/lp_bounds": ["RP7"]}, "invalid_request", "/options/lp_bounds/0"),
        (
            {"/uncertainty": {"deviations": {"depot": 3}, "weights": {"depot": -1}, "budget": -4}},
            "empty_uncertainty_set",
            "at least -3",
        ),
        (INTEGER | {"/options/formulation": "RP2"}, "formulation_not_applicable", "use RPM2"),
        (INTEGER | {"/options/lp_bounds": ["RP4"]}, "formulation_not_applicable", "/options/lp_bounds/0"),
        (
            INTEGER | {"/options": {"formulation": "RPM1", "backend": "cpsat"}},
            "backend_not_applicable",
            "use scip",
        ),
        (
            {"/problem/variables/0/type": "continuous", "/options/backend": "cpsat"},
            "backend_not_applicable",
            "use scip",
        ),
    ],
)
def test_parts_that_do_not_fit_together(changes, code, words):
    error = refusal(changes)
    assert error.code == code
    assert words in error.detail


def test_a_formulation_past_the_limit_gets_its_size_and_the_advice_to_use_auto():
    error = refusal({"/options/formulation": "RP3"}, max_formulation_size=10)
    assert error.code == "formulation_too_large"
    assert "41 non-zeros" in error.detail and "use auto" in error.detail


@pytest.mark.parametrize("name", FORMULATIONS)
def test_the_papers_sizes_are_within_the_limit(name):
    request = generators.knapsack(50, continuous=50 * name.startswith("RPM")) | {
        "options": {"formulation": name}
    }
    assert len(admit(parse(Request, request)).uncertainty) >= 200


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_read_in_any_unicode_encoding(encoding):
    text = json.dumps(projects() | {"name": "Brücke"}, ensure_ascii=False)
    assert parse(Request, text.encode(encoding)).name == "Brücke"


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        (b'{\n  "name": }', "invalid_json", "line 2, column 11"),
        (b'{"name":\n "Br\xfccke"}', "invalid_json", "line 2, column 5"),
        (b"[" * 100_000, "invalid_json", "nesting"),
        (
            b'{"uncertainty": {"deviations": {"a/b": 1, "a/b": 2}}}',
            "duplicate_key",
            "/uncertainty/deviations/a~1b",
        ),
        (b'{"name": "\\ud800"}', "invalid_request", "/name"),
        (b"[]", "invalid_request", "JSON object"),
    ],
    ids=["syntax", "code page", "deep", "repeated key", "surrogate", "list"],
)
def test_text_that_is_no_request(body, code, words):
    with pytest.raises(robustmip.InvalidRequest) as caught:
        parse(Request, body)
    assert caught.value.code == code
    assert words in caught.value.detail
