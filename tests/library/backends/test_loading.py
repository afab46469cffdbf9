import subprocess
import sys

import pytest


@pytest.mark.parametrize("order", [("scip", "highs"), ("highs", "scip")], ids="-".join)
def test_both_solver_libraries_work_in_either_import_order_and_print_nothing(order):
    script = f"""
import {", ".join(f"robustmip.backends.{name}" for name in order)}
from tests.support.samples import projects
for backend in {order}:
    assert robustmip.solve(projects(formulation="RP", backend=backend)).objective == 14
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
