import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli import commands


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in this process, in a folder that holds a copy of the examples."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for variable in ("ROBUSTMIP_URL", "ROBUSTMIP_API_KEY", "FORCE_COLOR"):
        monkeypatch.delenv(variable, raising=False)
    cli = commands()

    def invoke(line: str, code: int = 0, **arguments):
        outcome = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False, **arguments)
        assert outcome.exit_code == code, outcome.output
        return outcome

    return invoke


@pytest.fixture(params=["here", "service"])
def place(request, run, monkeypatch):
    if request.param == "service":
        monkeypatch.setenv("ROBUSTMIP_URL", request.getfixturevalue("service_url"))
