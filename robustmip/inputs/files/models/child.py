"""The child process of ``reading``: it reads an MPS or LP model with HiGHS, and saves its arrays."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from robustmip.backends import highs_reader
from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.doubts import collected_doubts
from robustmip.inputs.files.capped import as_child
from robustmip.inputs.files.models.reading import screen
from robustmip.inputs.files.models.screened import SMALLEST, Screened
from robustmip.inputs.files.part import MODEL
from robustmip.inputs.problem_arrays import ProblemArrays

# HiGHS reads these as written. After any other warning, it has left something out.
_HARMLESS = re.compile(r"appears more than once|inconsistent bounds")


def read_arrays(text: str, folder: Path) -> ProblemArrays:
    """The problem that a model's text states. HiGHS reads only files, so one goes to ``folder``."""
    model = screen(text)
    if not model.columns:
        raise MODEL.error("invalid_file", "has no variables")
    path = folder / f"screened.{model.format}"
    path.write_text(model.text, encoding="utf-8", newline="\n")
    arrays = _arrays(_load(path, model), model)
    if (crossed := arrays.lower > arrays.upper).any():
        at = int(np.argmax(crossed))
        name, lower, upper = quote(arrays.names[at]), arrays.lower[at], arrays.upper[at]
        advice = "; a lower bound is 0 unless it is given" if lower == 0 else ""
        detail = f"gives {name} a lower bound ({lower:g}) above its upper bound ({upper:g}){advice}"
        raise MODEL.error("invalid_bounds", detail)
    return arrays


def _load(path: Path, model: Screened) -> Any:
    lp, complaints = highs_reader.read(path, SMALLEST)
    for message in complaints:
        if not _HARMLESS.search(message):
            raise _refusal(message, model)
    if lp is None:
        raise MODEL.error("invalid_file", "could not be read")
    return lp


def _refusal(message: str, model: Screened) -> InvalidRequest:
    """HiGHS's message, with the user's names and without the screened text."""
    names = {alias: name for name, alias in model.columns.items()}
    names |= {f"r{index}": name or "a row" for index, name in enumerate(model.rows)}
    names |= {f"t{index}": name for index, (name, _) in enumerate(model.tiny)}
    reason = " ".join(message.partition(":")[2].splitlines()[0].split())
    reason = reason.replace(" is ignored", " is not allowed")
    reason = "; ".join([reason, *re.findall(r"= help: (.*)", message)])
    reason = re.sub(r"(?:Row|Col) +\d+ \((?:Row|Col) (\w+)\)", r"`\1`", reason)
    reason = re.sub(r"`([^`]*)`", lambda word: quote(names.get(word[1], word[1])), reason)
    if line := re.search(r"--> .*:(\d+):\d+", message):
        return MODEL.error("invalid_file", reason, int(line[1]))
    return MODEL.error("invalid_file", f"could not be read: {reason}")


def _arrays(lp: Any, model: Screened) -> ProblemArrays:
    names = list(model.columns)
    aliases = lp.col_names_
    numbers = np.array([int(alias[1:]) for alias in aliases])
    is_own = np.array([alias[0] == "c" for alias in aliases])
    own = np.flatnonzero(is_own)[np.argsort(numbers[is_own])]
    assert len(own) == len(names), "HiGHS lost a variable"
    factors = np.ones(len(aliases))
    for index in np.flatnonzero(~is_own):
        name, factors[index] = model.tiny[numbers[index]]
        numbers[index] = int(model.columns[name][1:])

    matrix = lp.a_matrix_
    columns = np.repeat(np.arange(len(aliases)), np.diff(matrix.start_))
    lower, upper = np.array(lp.col_lower_)[own], np.array(lp.col_upper_)[own]
    integer = np.array([name in model.integers for name in names])
    binary = np.array([name in model.binaries for name in names]) | (integer & (lower >= 0) & (upper <= 1))
    row_lower, row_upper = np.array(lp.row_lower_), np.array(lp.row_upper_)
    for row, alias in enumerate(lp.row_names_ if model.left_sides else ()):
        if alias in model.left_sides:
            is_lower, side = model.left_sides[alias]
            (row_lower if is_lower else row_upper)[row] = side
    return ProblemArrays(
        names=names,
        types=np.where(binary, "binary", np.where(integer, "integer", "continuous")).tolist(),
        lower=np.where(binary, np.maximum(lower, 0), lower),
        upper=np.where(binary, np.minimum(upper, 1), upper),
        sense="maximize" if highs_reader.maximizes(lp) else "minimize",
        cost=np.array(lp.col_cost_)[own] * (-1 if model.negated else 1),
        offset=lp.offset_ + model.constant + 0.0,
        row_names=[model.rows[int(alias[1:])] if alias[:1] == "r" else None for alias in lp.row_names_]
        or [None] * lp.num_row_,
        rows=np.array(matrix.index_, dtype=np.int64),
        columns=numbers[columns],
        coefficients=matrix.value_ * factors[columns],
        row_lower=row_lower,
        row_upper=row_upper,
        objective_name=model.objective,
    )


def save_arrays(folder: Path) -> None:
    with collected_doubts() as doubts:
        read_arrays((folder / "model.txt").read_text("utf-8"), folder).save(folder)
    (folder / "doubts.json").write_text(json.dumps(doubts))


if __name__ == "__main__":
    as_child(save_arrays)
