"""A new formulation or back end is one file and one row. A copy of the library gets one of each."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import robustmip
from tests.support.service import COMMAND, environment

ROWS = """
FORMULATIONS["MINE"] = Formulation(module="mine", summary="Mine.", size="Small")
BACKENDS["mine"] = Backend(module="mine")
"""


@pytest.mark.long
def test_one_file_and_one_row_reach_the_library_the_command_line_and_the_api(tmp_path):
    library = shutil.copytree(Path(robustmip.__file__).parent, tmp_path / "robustmip")
    (library / "formulations" / "mine.py").write_text("from robustmip.formulations.extended import *\n")
    (library / "backends" / "mine.py").write_text("from robustmip.backends.highs import solve\n")
    with (library / "catalogue.py").open("a") as table:
        table.write(ROWS)

    def run(*command):
        return subprocess.check_output(command, env=environment({"PYTHONPATH": str(tmp_path)}), text=True)

    flags = ["--formulation", "mine", "--backend", "mine", "--json"]
    result = json.loads(run(*COMMAND, "solve", "examples/three-projects.json", *flags))
    assert (result["formulation"], result["backend"], result["objective"]) == ("MINE", "mine", 14)
    assert (
        14
        <= result["diagnostics"]["lp_bounds"]["MINE"]["value"]
        <= result["diagnostics"]["lp_bounds"]["RP"]["value"]
    )
    shown = " ".join(run(*COMMAND, "solve", "--help").split())
    assert "RPM3, MINE." in shown and "gurobi, mine." in shown
    listing = "import app.routes.models as m; print(m.formulations_with(set()).formulations[-1])"
    assert "name='MINE'" in (last := run(sys.executable, "-P", "-c", listing)) and "'mine']" in last
