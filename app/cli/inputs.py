"""A command's files and flags as a request's plain data."""

import re
import sys
from pathlib import Path
from typing import Any

import typer

from app.cli.exits import printable
from robustmip.inputs.files import read_data
from robustmip.inputs.files.plans.reading import SavedPlan, read_saved_plan
from robustmip.inputs.files.reading import variable_names
from robustmip.schema import FrontierRequest, Request
from robustmip.schema.parsing import parse


def load(model: Path, uncertainty: Path | None, options: dict[str, Any], **beside: Any) -> dict[str, Any]:
    """``options`` are flags by the names of ``schema.Options``; None is a flag that was not given."""
    options = {name: value for name, value in options.items() if value is not None}
    hint = options.pop("hint", None)
    if "lp_bounds" in options:
        names = options["lp_bounds"].replace(",", " ").lower().split()
        options["lp_bounds"] = "all" if names == ["all"] else [] if names == ["none"] else names
    data = read_data(
        _content(model), _content(uncertainty) if uncertainty else None, options=options, **beside
    )
    if hint:
        data.setdefault("options", {})["hint"] = load_plan(hint, data).values
    if data.get("name") is None and str(model) != "-":
        data["name"] = (
            Path(re.sub(r"(?<=.)\.(gz|bz2|zip)$", "", model.name)).stem.encode(errors="replace").decode()
        )
    return data


def load_plan(path: Path, data: dict[str, Any]) -> SavedPlan:
    return read_saved_plan(_content(path), variable_names(data))


def from_zero(uncertainty: dict[str, Any]) -> None:
    """Turns a single gamma or budget into the range between 0 and it."""
    for key in ("gamma", "budget"):
        if isinstance(uncertainty.get(key), int | float):
            uncertainty[key] = sorted([0, uncertainty[key]])


def note_if_certain(request: Request | FrontierRequest) -> None:
    """Said before the solve, which may be long."""
    given = request.uncertainty
    sources = (given.deviations, given.relative, given.constraints, given.has_parameters)
    # Recourse or budgets with no parameter get an error, which says more.
    if given.gamma != 0 and not (any(sources) or given.recourse or given.budgets):
        advice = "Give an UNCERTAINTY file, --relative, --uncertain-rows or --uncertain-sides."
        typer.echo(f"Note: no coefficient is uncertain. {advice}", err=True)


def show_warnings(data: dict[str, Any]) -> None:
    """For an export, which has no place for them."""
    from robustmip.operations.notices import request_warnings

    for warning in request_warnings(parse(Request, data)):
        typer.echo(f"Warning: {printable(warning)}", err=True)


def _content(path: Path) -> bytes:
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
