"""Input in the wrong place is told where it goes."""

import json

import pytest

from tests.support.cluster import example, refused

MODEL = {"model": json.dumps(example())}


@pytest.mark.parametrize(
    ("target", "place"),
    [
        ("/solve?gamma=2", "as uncertainty.gamma"),
        ("/solve?wait=1&time_limit=", "as options.time_limit"),
        ("/frontier?sense=minimize", "as problem.objective.sense"),
        ("/evaluate?samples=10", "as samples"),
        ("/export?format=lp&formulation=RP", "as options.formulation"),
        ("/solve/file?gamma=2", "-F gamma="),
        ("/frontier/file?threads=2", "part options"),
        ("/read?negate=true", "-F negate="),
    ],
)
def test_a_field_in_the_query_is_refused(cluster, target, place):
    sent = {"files": MODEL} if "/file" in target or "/read" in target else {"json": example()}
    problem = refused(cluster.api.post(target, **sent), 422, "invalid_parameter")
    assert place in problem["detail"]
    assert [fault["pointer"].split("/")[1] for fault in problem["errors"]] == ["query"]
    assert cluster.api.get("/jobs").json()["jobs"] == []


def test_other_query_parameters_are_ignored(cluster):
    assert cluster.api.post("/solve?trace=1&format=json&seed=1", json=example()).status_code == 202
    assert cluster.api.get("/jobs?gamma=2").status_code == 200


@pytest.mark.parametrize(
    ("route", "sent", "words"),
    [
        ("/solve", {}, "The body is empty"),
        ("/evaluate", {}, "The body is empty"),
        ("/solve", {"files": MODEL}, "to /solve/file"),
        ("/frontier", {"data": MODEL}, "to /frontier/file"),
        ("/export", {"files": MODEL}, "/read"),
    ],
)
def test_an_empty_body_or_a_form_is_named(cluster, route, sent, words):
    answer = cluster.api.post(route, headers={"X-Forwarded-Prefix": "/planning"}, **sent)
    assert words in refused(answer, 400, "invalid_json")["detail"]


def test_json_is_taken_under_a_forms_content_type_but_not_on_a_forms_route(cluster):
    as_form = {"Content-Type": "multipart/form-data; boundary=x"}
    assert cluster.api.post("/solve", content=MODEL["model"], headers=as_form).status_code == 202
    answer = cluster.api.post("/solve/file", json=example())
    assert "goes to /solve" in refused(answer, 400, "invalid_multipart")["detail"]
