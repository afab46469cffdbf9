from collections.abc import Callable
from pathlib import Path

import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files.models.child import read_arrays


@pytest.fixture
def problem_of(tmp_path: Path) -> Callable[[str], dict]:
    """The reader without its child process, with variables and rows by name."""

    def read(text: str) -> dict:
        problem = read_arrays(text, tmp_path).data()
        return {
            **problem["objective"],
            "variables": {v["name"]: (v["type"], v["lower"], v["upper"]) for v in problem["variables"]},
            "rows": {c["name"]: (c["lower"], c["terms"], c["upper"]) for c in problem["constraints"]},
        }

    return read


@pytest.fixture
def refusal_of(problem_of: Callable[[str], dict]) -> Callable[[str], str]:
    def refusal(text: str) -> str:
        with pytest.raises(InvalidRequest) as raised:
            problem_of(text)
        return f"{raised.value.code}: {raised.value.detail}"

    return refusal
