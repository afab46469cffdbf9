"""The real command in a pseudo-terminal."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest

from tests.support.samples import market_split

pytestmark = pytest.mark.long


@pytest.mark.parametrize("remote", [False, True])
def test_a_live_line_then_ctrl_c_prints_the_best_plan(request, tmp_path, remote):
    (tmp_path / "hard.json").write_text(json.dumps(market_split()))
    url = request.getfixturevalue("service_url") if remote else ""
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100", "ROBUSTMIP_URL": url}
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "app.cli", "solve", tmp_path / "hard.json", "-o", tmp_path / "plan.sol"]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        try:
            while not re.search(rb"best .* bound .* gap ", shown):
                shown += os.read(screen, 4096)
        finally:
            process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 130
    assert re.search(rb"(?s)not proven optimal \(cancelled\).*Worst-case value.*Variable", shown)
    assert b"Traceback" not in shown
    assert (tmp_path / "plan.sol").read_text().startswith("# Objective value = ")


def test_one_ctrl_c_prints_the_best_plan_while_the_solver_does_not_listen(tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(market_split(formulation="RP", backend="highs")))
    script = (
        "import os, signal, threading, app.cli, robustmip.backends.highs as highs\n"
        "highs.solve = lambda *_: (os.kill(os.getpid(), signal.SIGINT), threading.Event().wait())\n"
        "app.cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", tmp_path / "hard.json"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "not proven optimal (cancelled)" in done.stdout) == (130, True)
