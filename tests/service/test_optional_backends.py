"""An optional back end is offered by what the workers can run, not by what the API has."""

import pytest

from tests.support.cluster import ROOT, example, until, wide_job

pytestmark = pytest.mark.long


def offered(api):
    return {name for entry in api.get("/formulations").json()["formulations"] for name in entry["backends"]}


def start(cluster, **settings):
    before = len(cluster.redis.keys("rq:worker:*"))
    worker = cluster.start_worker(**settings)
    until(lambda: len(cluster.redis.keys("rq:worker:*")) > before)
    return worker


def test_it_is_offered_while_every_worker_can_run_it(cluster, tmp_path):
    api = cluster.api
    assert offered(api) == {"scip", "cpsat", "highs"}
    start(cluster)
    assert "gurobi" in offered(api)
    job = api.solve(wide_job(80, backend="gurobi", formulation="RP1", lp_bounds=[]))
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 1, "backend_size_limit")
    result = api.solve(example(options={"backend": "gurobi", "formulation": "RP"}))["result"]
    assert (result["backend"], result["objective"]) == ("gurobi", 14)

    unlicensed = start(cluster, GRB_LICENSE_FILE=str(tmp_path / "none.lic"))
    assert "gurobi" not in offered(api)
    unlicensed.kill()
    until(lambda: "gurobi" in offered(api))


def test_a_worker_without_the_package_fails_only_the_jobs_that_name_it(cluster, tmp_path):
    api = cluster.api
    (tmp_path / "gurobipy.py").write_text("raise ModuleNotFoundError('No module named gurobipy')")
    start(cluster, PYTHONPATH=f"{tmp_path}:{ROOT}")
    assert "gurobi" not in offered(api)
    job = api.solve(example(options={"backend": "gurobi"}))
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 1, "backend_unavailable")
    assert api.solve(example())["result"]["objective"] == 14
