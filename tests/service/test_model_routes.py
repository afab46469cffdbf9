"""The routes that take files, and those that answer with no job."""

import gzip
import uuid

import pytest

from robustmip.catalogue import FORMULATIONS
from tests.support.cluster import example, refused

MODEL = b"""Maximize
 value: 12 bridge + 9 depot + 8 school
Subject To
 crews: bridge + depot + school <= 2
Binary
 bridge depot school
End
"""
FILES = {"model": MODEL, "uncertainty": b"variable,deviation\nbridge,9\ndepot,3\nschool,1\n"}


def test_files_are_solved_with_their_options(api):
    form = {"gamma": "1", "budget": "", "name": "Brücke", "options": '{"formulation": "rp3"}'}
    job = api.post("/solve/file?wait=30", files=FILES | {"model": gzip.compress(MODEL)}, data=form).json()
    assert (job["name"], job["result"]["objective"], job["result"]["formulation"]) == ("Brücke", 14, "RP3")
    assert api.solve(api.get(f"/jobs/{job['id']}/request").json())["result"]["objective"] == 14


def test_parameters_and_recourse_come_as_parts(api):
    model = b"Minimize\n 3 stock + 5 buy\nSubject To\n demand: stock + buy = 10\nEnd\n"
    form = {
        "parameters": '[{"name": "rent", "up": 1, "costs": {"stock": 0.5}}]',
        "sides": '[{"name": "demand", "up": 2}]',
        "budgets": '[{"parameters": ["*"], "gamma": 2}]',
        "recourse": '[{"name": "buy", "observes": ["demand"]}]',
    }
    result = api.post("/solve/file?wait=30", files={"model": model}, data=form).json()["result"]
    assert (result["objective"], result["scenario"]) == (pytest.approx(45), {"rent": 1, "demand": 2})


def test_a_form_that_is_sent_again_is_the_same_request(api):
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    first, second, other = (
        api.post("/frontier/file?wait=30", files=FILES, data={"gamma": gamma}, headers=headers)
        for gamma in ("[0, 2]", "[0, 2]", "[0, 3]")
    )
    assert first.json()["id"] == second.json()["id"]
    assert first.json()["result"]["points"][-1]["objective"] == 13
    refused(other, 409, "idempotency_conflict")


def test_read_gives_the_request_that_files_stand_for(api):
    form = {"gamma": "1", "relative": "0.5", "sense": "minimize"}
    request = api.post("/read", files={"model": MODEL}, data=form).json()
    assert (request["problem"]["objective"]["sense"], request["uncertainty"]["relative"]) == ("minimize", 0.5)
    assert api.solve(request)["result"]["objective"] == 0
    given, negated = (
        api.post("/read", files=FILES, data={"gamma": "1", "negate": word}).json()["problem"]["objective"]
        for word in ("false", "True")
    )
    assert (given["sense"], negated["sense"]) == ("maximize", "minimize")
    assert negated["terms"] == {name: -cost for name, cost in given["terms"].items()}
    assert api.post("/read", files=FILES, data={"gamma": "[0,2]"}).json()["uncertainty"]["gamma"] == [0, 2]


@pytest.mark.parametrize(
    ("form", "code", "where"),
    [
        ({"gamma": "1,5"}, "invalid_request", "/gamma"),
        ({"gamma": "nan"}, "invalid_request", "/gamma"),
        ({"gama": "1"}, "unknown_field", "/gama"),
        ({"gamma": ["1", "2"]}, "duplicate_key", "/gamma"),
        ({"gamma": "1", "options": "{"}, "invalid_request", "/options"),
        ({"gamma": "1", "options": "[]"}, "invalid_request", "/options"),
        ({"gamma": "1", "recourse": "ship_*"}, "invalid_request", "/recourse"),
        ({"gamma": "1", "sense": "up"}, "invalid_request", "/sense"),
        ({"gamma": "1", "negate": "maybe"}, "invalid_request", "/negate"),
        ({"gamma": "[0, 1]"}, "invalid_request", "/uncertainty/gamma"),
    ],
)
def test_a_bad_part_is_named(api, form, code, where):
    assert (
        refused(api.post("/solve/file", files=FILES, data=form), 422, code)["errors"][0]["pointer"] == where
    )


def test_a_bad_form_is_refused(api):
    refused(api.post("/solve/file", json=example()), 400, "invalid_multipart")
    refused(api.post("/solve/file", files={"uncertainty": b"a,1"}), 422, "missing_part")
    whole = api.build_request("POST", "/solve/file", files=FILES, data={"gamma": "1"})
    headers = {"content-type": whole.headers["content-type"]}
    refused(api.post("/solve/file", content=whole.read()[:-50], headers=headers), 400, "invalid_multipart")
    assert api.post("/solve/file", files={"model": b"Dear Sir"}, data={"gamma": "1"}).status_code == 422


def test_a_plan_is_evaluated(api):
    answer = api.post("/evaluate", json=example(values={"bridge": 1, "depot": 1, "school": 1})).json()
    assert (answer["feasible"], answer["objective"], answer["worst_case"]) == (False, 20, {"bridge": 9})
    assert [violation["name"] for violation in answer["violations"]] == ["crews"]


@pytest.mark.parametrize(
    ("query", "fields", "ending"), [("", {}, "mps"), ("?format=lp", {}, "lp"), ("", {"format": "lp"}, "lp")]
)
def test_an_exported_file_has_the_robust_optimum(api, query, fields, ending):
    exported = api.post(f"/export{query}", json=example(options={"formulation": "RP"}, **fields))
    assert exported.headers["content-disposition"] == f'attachment; filename="model.{ending}"'
    assert ("ENDATA" in exported.text) == (ending == "mps")
    form = {"gamma": "0", "relative": "0"}
    job = api.post("/solve/file?wait=30", files={"model": exported.content}, data=form).json()
    assert job["result"]["objective"] == pytest.approx(14)


def test_every_formulation_is_listed(api):
    assert {entry["name"] for entry in api.get("/formulations").json()["formulations"]} >= set(FORMULATIONS)
