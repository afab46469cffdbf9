"""Plans as files: JSON, CSV and .sol, each of which reads back as the plan that was written."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from robustmip.errors import quote
from robustmip.inputs.files.limits import ReadLimits
from robustmip.inputs.files.numbers import read_numbers
from robustmip.inputs.files.reading import read_json
from robustmip.inputs.files.tables import FORMULA_STARTS, read_table, resolve
from robustmip.inputs.files.text import PLAN, is_json, read_text, unify_newlines
from robustmip.schema import FrontierResult, Result

_SOL_NOTES = re.compile(r"#|=obj=\s|objective value:|solution status:", re.IGNORECASE)
_SOL_LINE = re.compile(r"(.*\S)\s+(\S+)")
_SOL_COST = re.compile(r"\s+\(obj:[^()]*\)$")


def read_plan(content: bytes, names: Collection[str]) -> dict[str, Any]:
    """Values by name, from JSON (values, a result or a job), a table, or ``name value`` lines."""
    text = read_text(content, PLAN, ReadLimits().max_bytes, names)
    if is_json(text):
        return _json_values(read_json(text, PLAN))
    if table := read_table(text, PLAN, names, "value"):
        lines = [(line, row["variable"], row["value"]) for line, row in table.lines.items()]
    else:
        lines = list(_sol_lines(text, names))
    keys, cells = [(line, key) for line, key, _ in lines], [(line, number) for line, _, number in lines]
    return dict(
        zip(
            resolve(keys, PLAN, names),
            read_numbers(cells, PLAN, table.usual_mark if table else "."),
            strict=True,
        )
    )


def plan_csv(result: Result, names: Iterable[str]) -> str:
    """Every variable, with its value and its deviation in the worst case."""
    rows = ((_as_text(name), result.values.get(name, 0), result.worst_case.get(name, 0)) for name in names)
    return _csv(("variable", "value", "worst_case_deviation"), rows)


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
    return _csv((result.parameter, "objective", "bound", "nominal_objective", *map(_as_text, used)), rows)


def plan_sol(result: Result, names: Iterable[str]) -> str:
    """Gurobi's solution format. A name that would not read back as it is becomes a JSON string."""
    lines = [f"# Objective value = {result.objective!r}"]
    for name in names:
        plain = (
            name.isprintable() and not re.search(r'\s|^["{\[\']', name) and not _SOL_NOTES.match(f"{name} ")
        )
        lines.append(f"{name if plain else json.dumps(name)} {result.values.get(name, 0)!r}")
    return "\n".join([*lines, ""])


def _json_values(document: dict[str, Any]) -> dict[str, Any]:
    if isinstance(document.get("result"), dict):
        document = document["result"]
    if isinstance(document.get("points"), list):
        raise PLAN.error("invalid_file", "holds a frontier; give the values of one of its points")
    if not isinstance(document.get("values"), dict):
        return document
    if "status" in document and document.get("objective", 0) is None:
        raise PLAN.error("invalid_file", "holds a result that has no plan")
    return document["values"]


def _sol_lines(text: str, names: Collection[str]) -> Iterator[tuple[int, str, str]]:
    for line, content in enumerate(unify_newlines(text).split("\n"), 1):
        content = _SOL_COST.sub("", content.strip())
        match = _SOL_LINE.fullmatch(content)
        if not content or (_SOL_NOTES.match(content) and not (match and match[1] in names)):
            continue
        if not match:
            expected = "a name and its value, or a header with the columns variable and value"
            raise PLAN.error("invalid_file", f"expected {expected}, but found {quote(content)}", line)
        yield line, _unquoted(match[1], names), match[2]


def _unquoted(key: str, names: Collection[str]) -> str:
    try:
        name = json.loads(key) if key.startswith('"') else key
    except ValueError:
        return key
    # The apostrophe is how a table's cell marks such a name as literal.
    return (_as_text(name) if name in names else key) if name != key else key


def _as_text(name: str) -> str:
    return f"'{name}" if name.startswith(FORMULA_STARTS) else name


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """With a byte-order mark, by which Excel knows UTF-8. Text is quoted, so no delimiter can split it."""
    buffer = io.StringIO()
    csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"
