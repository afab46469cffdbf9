"""Callbacks solve LPs while a solver runs on several threads. A fault there ends the process, so these
tests have one of their own."""

import subprocess
import sys

import pytest

import robustmip
from robustmip import backends
from tests.support import recourse_models


def outcomes(backend, threads):
    for policy in ("exact", "affine", "static"):
        request = recourse_models.commitment(3, 2, 1, hours=6 if policy == "exact" else 3)
        if policy == "static":
            request["uncertainty"] = {"gamma": 2, "relative": 0.3}
        options = {"backend": backend, "threads": threads} | (
            {"policy": policy} if policy == "affine" else {}
        )
        request["options"] = options
        result = robustmip.solve(request)
        rules = {"rules": result.model_dump()["rules"]} if policy == "affine" else {}
        found = robustmip.evaluate(request | {"values": result.values} | rules)
        request["uncertainty"]["gamma"] = [1, 2]
        yield from (result.objective, found.objective, robustmip.frontier(request).points[-1].objective)


@pytest.mark.parametrize(
    "backend", ["highs", *(pytest.param(name, marks=pytest.mark.long) for name in ("auto", "scip", "gurobi"))]
)
def test_every_operation_and_policy_gives_the_same_with_two_threads(backend):
    if backend != "auto":
        backends.require(backend)
    program = (
        f"import os; os.cpu_count = lambda: 2; import {__name__} as t; print(*t.outcomes({backend!r}, 2))"
    )
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr
    found = list(map(float, ended.stdout.split()[-9:]))
    assert found == pytest.approx([value for value in found[::3] for _ in range(3)], rel=1e-5)
    assert found[0] == pytest.approx(next(outcomes("auto", 1)), rel=1e-5)
