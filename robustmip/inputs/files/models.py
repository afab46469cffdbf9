"""MPS and LP models, recognised by content and read in a child process with caps on time and memory."""

import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from robustmip.errors import Fault, InvalidRequest, pointer, quote
from robustmip.inputs.files.constants import fold_constants
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.lp import SENSE, screen_lp
from robustmip.inputs.files.mps import screen_mps
from robustmip.inputs.files.screened import Screened
from robustmip.inputs.files.text import MODEL, unify_newlines
from robustmip.inputs.problem_arrays import ProblemArrays

OUT_OF_MEMORY, REFUSED, NO_ROOM = 3, 4, 5
"""The child's exit codes."""

_FIRST_LINE = re.compile(r"^[^\S\n]*+([^\s*\\].*)", re.MULTILINE)
_MPS_START = re.compile(r"(NAME|OBJSENSE?|OBJNAME|ROWS)(\s|$)", re.IGNORECASE)
_LP_START = re.compile(rf"{SENSE}(?![^\s:\\])", re.IGNORECASE)


def read_model(text: str, limits: ReadLimits) -> tuple[dict[str, Any], str | None]:
    """The request's ``problem`` as plain data, and the objective's name."""
    text = unify_newlines(text)
    _is_mps(text)
    with TemporaryDirectory(prefix="robustmip-") as name:
        folder = Path(name)
        (folder / "model.txt").write_text(text, encoding="utf-8")
        _run_child(folder, limits)
        arrays = ProblemArrays.load(folder)
    fold_constants(problem := arrays.data())
    return problem, arrays.objective_name


def screen(text: str) -> Screened:
    return screen_mps(text) if _is_mps(text) else screen_lp(text)


def _is_mps(text: str) -> bool:
    """Whether a model is MPS or LP; any other text is refused."""
    first = _FIRST_LINE.search(text)
    if first is None:
        raise MODEL.error("empty_file", "holds only comments")
    if _MPS_START.match(first[1]):
        return True
    if _LP_START.match(first[1]):
        return False
    detail = (
        f"this is no model: found {quote(first[1])}, where MPS has NAME or ROWS, "
        "CPLEX LP has Minimize or Maximize, and JSON has an object"
    )
    raise MODEL.error("unknown_format", detail, text.count("\n", 0, first.start()) + 1)


def _run_child(folder: Path, limits: ReadLimits) -> None:
    caps = [str(limits.memory_bytes), str(math.ceil(limits.seconds) + 1)]
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", "robustmip.inputs.files.child", str(folder), *caps],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.seconds,
            # Each BLAS thread would reserve address space. The child must find this very package.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(_import_path())},
        )
    except subprocess.TimeoutExpired:
        raise MODEL.error("read_timeout", f"was not read within the limit of {limits.seconds:g} s") from None
    if child.returncode == REFUSED:
        code, detail = json.loads(child.stdout.splitlines()[-1])
        raise InvalidRequest(code, detail, [Fault(pointer(MODEL.name), detail)])
    if child.returncode == NO_ROOM:
        number = int(child.stdout.splitlines()[-1])
        raise OSError(number, os.strerror(number))
    if child.returncode == OUT_OF_MEMORY or re.search(rb"bad_alloc|MemoryError|allocate", child.stderr):
        detail = f"needs more than the limit of {limits.memory_bytes / 2**20:,.0f} MB of memory to be read"
        raise MODEL.error("file_too_large", detail)
    if child.returncode:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = quote(last_words) if last_words else f"exit code {child.returncode}"
        raise MODEL.error("invalid_file", f"could not be read: the reader stopped with {cause}")


def _import_path() -> list[str]:
    home = str(Path(__file__).parents[3])
    given = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    return given if Path(home).name.endswith("-packages") else [home, *given]
