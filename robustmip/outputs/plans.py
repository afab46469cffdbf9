"""Plans as files: CSV and .sol, each of which reads back as the plan that was written."""

import csv
import io
import json
import re
from collections.abc import Callable, Collection, Iterable, Sequence

from robustmip.inputs.files.plans.solutions import NOTES
from robustmip.inputs.files.tables.names import as_text
from robustmip.outputs.rules import rule_text
from robustmip.schema import FrontierResult, Result


def plan_csv(result: Result, names: Iterable[str], recourse: Collection[str] = ()) -> str:
    """Every variable, with its value and its deviation in the worst case.

    Recourse has no value. Its lines hold what it is in the worst scenario, and its rule.
    """
    later = {*recourse, *result.recourse, *result.rules}
    columns: dict[str, Callable[[str], object]] = {
        "variable": as_text,
        "value": lambda name: "" if name in later else result.values.get(name, 0),
    }
    if result.policy is None or result.worst_case:
        columns["worst_case_deviation"] = lambda name: result.worst_case.get(name, 0)
    if result.policy in ("exact", "affine"):
        columns["worst_case_recourse"] = lambda name: result.recourse.get(name, 0) if name in later else ""
    if result.policy == "affine":
        rules = {name: as_text(rule_text(rule, 15)) for name, rule in result.rules.items()}
        columns["decision_rule"] = lambda name: rules.get(name, 0 if name in later else "")
    return _csv(list(columns), ([cell(name) for cell in columns.values()] for name in names))


def frontier_csv(result: FrontierResult) -> str:
    """A row for each point, and a column for each variable that some plan uses."""
    used = list({name: None for point in result.points for name in point.values})
    rows = (
        (
            point.at,
            point.objective,
            point.bound,
            point.nominal_objective,
            *(point.values.get(n, 0) for n in used),
        )
        for point in result.points
    )
    return _csv((result.parameter, "objective", "bound", "nominal_objective", *map(as_text, used)), rows)


def plan_sol(result: Result, names: Iterable[str], recourse: Collection[str] = ()) -> str:
    """Gurobi's solution format. A name that would not read back as it is becomes a JSON string."""
    lines = [f"# Objective value = {result.objective!r}"]
    if result.policy in ("exact", "affine"):
        lines.append(f"# Policy = {result.policy}: the recourse is not part of this plan")
    later = {*recourse, *result.recourse, *result.rules}
    for name in (name for name in names if name not in later):
        plain = name.isprintable() and not re.search(r'\s|^["{\[\']', name) and not NOTES.match(f"{name} ")
        lines.append(f"{name if plain else json.dumps(name)} {result.values.get(name, 0)!r}")
    return "\n".join([*lines, ""])


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """With a byte-order mark, by which Excel knows UTF-8. Text is quoted, so no delimiter can split it."""
    buffer = io.StringIO()
    csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"
