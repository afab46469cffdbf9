import subprocess
import sys
from importlib.resources import files

import pytest

import robustmip


def test_the_public_names():
    assert set(robustmip.__all__) == {
        *("solve", "frontier", "evaluate", "export", "read", "from_arrays", "from_model", "apply", "Client"),
        *("Request", "FrontierRequest", "Result", "FrontierResult", "Evaluation", "Job"),
        *("RobustMipError", "InvalidRequest", "ServiceError"),
    }
    assert all(getattr(robustmip, name).__doc__ for name in dir(robustmip))
    with pytest.raises(AttributeError):
        _ = robustmip.optimize


def test_types_are_shipped():
    assert files("robustmip").joinpath("py.typed").is_file()


@pytest.mark.parametrize(
    ("script", "unwanted"),
    [
        ("import app.cli", {"numpy", "pydantic", "httpx", "rich", "fastapi"}),
        (
            "from robustmip import Client, read, from_arrays, from_model, apply",
            {"gurobipy", "highspy", "ortools", "pulp", "pyomo"},
        ),
    ],
)
def test_imports_stay_light(script, unwanted):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{script}; import sys; print(*sys.modules)"], text=True
    )
    assert not unwanted & set(loaded.split())
