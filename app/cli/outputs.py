"""Where a result goes: the terminal, and the file that --output names."""

import os
from collections.abc import Iterable
from pathlib import Path

import typer

from app.cli import summaries
from robustmip.outputs.plans import frontier_csv, plan_csv, plan_sol
from robustmip.schema import FrontierResult, Result

RESULT_SUFFIXES = (".json", ".csv", ".sol")
FRONTIER_SUFFIXES = (".json", ".csv")


def check_output(path: Path | None, suffixes: tuple[str, ...] | None, *inputs: Path | None) -> None:
    """Refuses, before any long work, a file that could not be written after it."""
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        fault = f"the name must end in {' or '.join(suffixes)}"
    elif not path.parent.is_dir():
        fault = f"there is no folder {str(path.parent)!r}"
    elif path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        fault = f"{str(path)!r} cannot be written"
    elif path.exists() and any(given and given.exists() and given.samefile(path) for given in inputs):
        fault = f"{str(path)!r} is one of the inputs"
    else:
        return
    raise typer.BadParameter(fault, param_hint="--output")


def deliver(
    result: Result | FrontierResult, names: Iterable[str], path: Path | None, *, as_json: bool
) -> None:
    try:
        if path:
            write_result(path, result, names)
    finally:
        if as_json:
            typer.echo(summaries.as_json(result))
        else:
            summaries.show_result(result)


def write_result(path: Path, result: Result | FrontierResult, names: Iterable[str]) -> None:
    suffix = path.suffix.lower()
    if suffix == ".json":
        text = result.model_dump_json(indent=2) + "\n"
    elif isinstance(result, FrontierResult):
        text = frontier_csv(result)
    elif result.objective is None:
        typer.echo(f"There is no plan, so {str(path)!r} was not written.", err=True)
        return
    else:
        text = plan_csv(result, names) if suffix == ".csv" else plan_sol(result, names)
    path.write_bytes(text.encode())
