"""Where a result goes: the terminal, and the file that --output names."""

import os
from pathlib import Path

import typer

from app.cli import summaries
from app.cli.plans import recourse_names
from robustmip.outputs.plans import frontier_csv, plan_csv, plan_sol
from robustmip.schema import FrontierRequest, FrontierResult, Request, Result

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
    result: Result | FrontierResult, request: Request | FrontierRequest, path: Path | None, *, as_json: bool
) -> None:
    try:
        if path:
            write_result(path, result, request)
    finally:
        if as_json:
            typer.echo(summaries.as_json(result))
        else:
            summaries.show_result(result)


def write_result(
    path: Path, result: Result | FrontierResult, request: Request | FrontierRequest | None = None
) -> None:
    """Without the ``request``, a plan has only the variables that are not 0."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        text = result.model_dump_json(indent=2) + "\n"
    elif isinstance(result, FrontierResult):
        text = frontier_csv(result)
    elif result.objective is None:
        advice = "" if result.candidate is None else " A .json file would hold the unproven candidate."
        typer.echo(f"There is no plan, so {str(path)!r} was not written.{advice}", err=True)
        return
    else:
        write = plan_csv if suffix == ".csv" else plan_sol
        if request is None:
            text = write(result, {**result.values, **result.recourse, **result.rules})
        else:
            text = write(result, [each.name for each in request.problem.variables], recourse_names(request))
    path.write_bytes(text.encode())
    if result.policy == "affine" and suffix != ".json":
        typer.echo("Note: to evaluate a plan with its rules, write it to a .json file.", err=True)
    elif result.policy == "exact" and (
        suffix == ".sol" or (suffix == ".csv" and isinstance(result, FrontierResult))
    ):
        typer.echo(f"Note: {str(path)!r} holds no recourse; a .json file would.", err=True)
