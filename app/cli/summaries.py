"""Results as people read them. Users' names are printed as text, never as markup."""

import json
from collections.abc import Iterable, Mapping, Sequence

from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.cli.exits import printable
from robustmip.schema import (
    ChosenGamma,
    Evaluation,
    FrontierResult,
    Job,
    Result,
    RowReport,
    Simulation,
    Violation,
)

_MOST_ROWS = 30
_MOST_CHANGES = 6
_HEADLINES = {
    "optimal": ("Optimal", "green"),
    "feasible": ("Feasible, not proven optimal", "yellow"),
    "infeasible": ("Infeasible: no plan meets the constraints", "red"),
    "unbounded": ("Unbounded: the objective can be improved without end", "red"),
    "no_solution": ("No plan found", "red"),
}
_STOPS = {None: "", "time_limit": " (stopped by the time limit)", "cancelled": " (cancelled)"}


def number(value: float | None, digits: int = 10) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value + 0.0:.{digits}g}"


def percent(share: float | None) -> str:
    return "-" if share is None else "0%" if share < 1e-9 else f"{100 * share:.3g}%"


def as_json(answer: BaseModel | Sequence[BaseModel]) -> str:
    """In ASCII, so that no name holds a control character and no console's encoding matters."""
    return json.dumps(to_jsonable_python(answer), indent=2)


def show_result(result: Result | FrontierResult) -> None:
    headline, colour = _HEADLINES[result.status]
    _console().print(Text(headline + _STOPS[result.stopped_by], f"bold {colour}"))
    work = result.diagnostics
    facts = {"Gap": percent(result.gap)} if result.gap is not None else {}
    if isinstance(result, Result):
        values = {
            "Worst-case value": result.objective,
            "Nominal value": result.nominal_objective,
            "Proven bound": result.bound,
        }
        facts = {label: number(value) for label, value in values.items() if value is not None} | facts
    facts |= _chosen(result.chosen_gammas)
    if result.nominal_feasible is not None:
        facts["Without uncertainty"] = "feasible" if result.nominal_feasible else "infeasible too"
    if isinstance(result, FrontierResult) and not result.exact:
        facts["Between points"] = "not proven, since rows move with gamma"
    nodes = f"{work.nodes:,} node{'s' * (work.nodes != 1)}"
    _facts(
        facts | {"Solved with": f"{result.formulation} on {result.backend}, {nodes}, {work.seconds:.2f} s"}
    )
    if isinstance(result, FrontierResult):
        _show_points(result)
    elif result.objective is not None:
        _show_plan(result.values, result.worst_case)
        _show_rows(result.constraints)
    bounds = [
        (name, number(bound.value), percent(bound.gap), f"{bound.seconds:.3f}", bound.reason or "")
        for name, bound in work.lp_bounds.items()
    ]
    _table(("LP bound", ">Value", ">Gap", ">Seconds", ""), bounds)
    for warning in result.warnings:
        _console().print(Text(f"\nWarning: {printable(warning)}", "yellow"))


def show_evaluation(evaluation: Evaluation) -> None:
    count = len(evaluation.violations)
    verdict = "Feasible" if evaluation.feasible else f"Infeasible: {count:,} violation{'s' * (count != 1)}"
    _console().print(Text(verdict, "bold green" if evaluation.feasible else "bold red"))
    _facts(
        {
            "Worst-case value": number(evaluation.objective),
            "Nominal value": number(evaluation.nominal_objective),
            **_chosen(evaluation.chosen_gammas),
        }
    )
    header = ("Violated", "Name", ">Value", ">Lower", ">Upper", ">Off by")
    _table(header, [_violation(violation) for violation in evaluation.violations], "--json")
    deviations = sorted(evaluation.worst_case.items(), key=lambda item: -item[1])
    _table(
        ("Variable", ">Worst-case deviation"), [(name, number(size)) for name, size in deviations], "--json"
    )
    _show_rows(evaluation.constraints)
    if evaluation.simulation:
        _show_simulation(evaluation.simulation)


def show_jobs(jobs: Iterable[Job]) -> None:
    rows = []
    for job in jobs:
        objective, gap = (job.progress.objective, job.progress.gap) if job.progress else (None, None)
        created = job.created_at.astimezone().strftime("%Y-%m-%d %H:%M")
        rows.append((job.id, job.status, created, number(objective), percent(gap), job.name or ""))
    if not rows:
        _console().print("There are no jobs.")
    _table(("Job", "Status", "Created", ">Value", ">Gap", "Name"), rows, spaced=False)


def show_job(job: Job) -> None:
    show_jobs([job])
    if job.result:
        _console().print()
        show_result(job.result)


def _show_plan(values: Mapping[str, float], worst_case: Mapping[str, float]) -> None:
    if not values:
        _console().print("\nEvery variable is 0.")
    rows = [
        (name, number(value), number(worst_case[name]) if name in worst_case else "")
        for name, value in values.items()
    ]
    _table(("Variable", ">Value", ">Worst-case deviation"), rows, "--output or --json")


def _chosen(gammas: Sequence[ChosenGamma]) -> dict[str, str]:
    def title(chosen: ChosenGamma) -> str:
        return (
            "Gamma"
            if chosen.group is None
            else f"Gamma of {printable(chosen.name or f'group #{chosen.group}')}"
        )

    return {title(each): f"{number(each.gamma, 6)}, for a risk of {percent(each.risk)}" for each in gammas}


def _show_rows(rows: Sequence[RowReport]) -> None:
    def cells(row: RowReport) -> tuple[str, ...]:
        slacks = number(row.slack, 6), number(row.nominal_slack, 6)
        state = "binds" if row.binding else "broken" if row.slack < 0 else ""
        return row.name or f"#{row.index}", *slacks, number(row.gamma, 6), percent(row.risk), state

    header = ("Uncertain row", ">Worst-case slack", ">Nominal slack", ">Gamma", ">Risk", "")
    _table(header, [cells(row) for row in sorted(rows, key=lambda row: row.slack)], "--json")


def _show_points(result: FrontierResult) -> None:
    rows = []
    before: Mapping[str, float] = {}
    proven = result.status == "optimal"
    for point in result.points:
        changes = [
            f"{name}={number(point.values.get(name, 0), 6)}"
            for name in {**point.values, **before}
            if number(point.values.get(name, 0)) != number(before.get(name, 0))
        ]
        more = f" and {len(changes) - _MOST_CHANGES:,} more" if len(changes) > _MOST_CHANGES else ""
        figures = (
            number(point.objective),
            "" if proven else number(point.bound),
            number(point.nominal_objective),
        )
        rows.append((number(point.at, 6), *figures, ", ".join(changes[:_MOST_CHANGES]) + more))
        before = point.values
    _table(
        (f">{result.parameter.capitalize()}", ">Worst case", ">Bound", ">Nominal", "Changes to the plan"),
        rows,
    )


def _show_simulation(simulation: Simulation) -> None:
    _console().print(Text(f"\nUnder {simulation.samples:,} random draws (seed {simulation.seed})", "bold"))
    quantiles = {
        f"{percent(float(level))} quantile": f"{value:.6g}" for level, value in simulation.quantiles.items()
    }
    moments = {"Mean": f"{simulation.mean:.6g}", "Standard deviation": f"{simulation.standard_deviation:.6g}"}
    failing = {"Some row is broken": percent(simulation.failure_rate)} if simulation.constraints else {}
    _facts(moments | quantiles | {"Past the worst case": percent(simulation.exceedance)} | failing)
    rows = sorted(simulation.constraints, key=lambda row: -row.failure_rate)
    _table(
        ("Uncertain row", ">Broken in"),
        [(row.name or f"#{row.index}", percent(row.failure_rate)) for row in rows],
        "--json",
    )


def _violation(violation: Violation) -> tuple[str, ...]:
    figures = violation.value, violation.lower, violation.upper, violation.amount
    kind = violation.kind + ", in its worst case" * violation.only_in_worst_case
    return kind, violation.name or f"#{violation.index}", *map(number, figures)


def _facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for label, value in facts.items():
        _console().print(Text.assemble((f"  {label:{width}}  ", "dim"), printable(value)), soft_wrap=True)


def _table(
    header: Sequence[str], rows: Sequence[Sequence[str]], rest_in: str = "", *, spaced: bool = True
) -> None:
    """A heading that starts with ``>`` is set to the right. With ``rest_in``, a long table is cut."""
    if not rows:
        return
    shown = rows[:_MOST_ROWS] if rest_in else rows
    filled = [place for place in range(len(header)) if any(row[place] for row in shown)]
    table = Table(box=None, pad_edge=False, header_style="bold")
    for heading in (header[place] for place in filled):
        right = heading.startswith(">")
        whole = right or heading in ("Job", "Status")
        table.add_column(
            heading.lstrip(">"), justify="right" if right else "left", no_wrap=whole, overflow="fold"
        )
    for row in shown:
        table.add_row(*(Text(printable(row[place])) for place in filled))
    console = _console()
    if spaced:
        console.print()
    console.print(table)
    if len(shown) < len(rows):
        console.print(Text(f"and {len(rows) - len(shown):,} more; {rest_in} gives them all", "dim"))


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 10_000
    return console
