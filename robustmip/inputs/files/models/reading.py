"""MPS and LP models, recognised by content and read in a child process with caps on time and memory."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from robustmip.errors import quote
from robustmip.inputs.doubts import doubt
from robustmip.inputs.files.capped import run_capped
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.models.constants import fold_constants
from robustmip.inputs.files.models.lp import SENSE, screen_lp
from robustmip.inputs.files.models.mps import screen_mps
from robustmip.inputs.files.models.pulp_sense import restore_costs
from robustmip.inputs.files.models.screened import Screened
from robustmip.inputs.files.part import MODEL
from robustmip.inputs.files.text import unify_newlines
from robustmip.inputs.problem_arrays import ProblemArrays

_FIRST_LINE = re.compile(r"^[^\S\n]*+([^\s*\\].*)", re.MULTILINE)
_MPS_START = re.compile(r"(NAME|OBJSENSE?|OBJNAME|ROWS)(\s|$)", re.IGNORECASE)
_LP_START = re.compile(rf"{SENSE}(?![^\s:\\])", re.IGNORECASE)


def read_model(
    text: str, limits: ReadLimits, *, has_sense: bool, negate: bool
) -> tuple[dict[str, Any], str | None]:
    """The request's ``problem`` as plain data, and the objective's name.

    The last arguments say what is given beside the file, and are for the caller to apply.
    """
    text = unify_newlines(text)
    is_mps = _is_mps(text)
    with TemporaryDirectory(prefix="robustmip-") as name:
        folder = Path(name)
        (folder / "model.txt").write_text(text, encoding="utf-8")
        run_capped("robustmip.inputs.files.models.child", folder, limits, MODEL)
        arrays = ProblemArrays.load(folder)
        for kind, warning in json.loads((folder / "doubts.json").read_bytes()).items():
            doubt(kind, warning)
    fold_constants(problem := arrays.data())
    if is_mps:
        restore_costs(problem["objective"], text, has_sense=has_sense, negate=negate)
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
