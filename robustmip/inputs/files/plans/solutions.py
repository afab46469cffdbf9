"""The ``.sol`` files of other solvers, as lines of a name and a value."""

import json
import re
from collections.abc import Collection, Iterator
from xml.parsers import expat

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.part import PLAN
from robustmip.inputs.files.tables.names import as_text
from robustmip.inputs.files.text import unify_newlines

Entry = tuple[int, str, str]
"""A line's number, a name, and its value."""

NOTES = re.compile(r"#|=obj=\s|objective value:|solution status:", re.IGNORECASE)
_PAIR = re.compile(r"(.*\S)\s+(\S+)")
_SCIP_COST = re.compile(r"\s+\(obj:[^()]*\)$")
_HIGHS_COUNT = re.compile(r"# Columns (-?\d{1,12})\b.*")
_HIGHS_SPARSE = re.compile(r"(.*\S)\s+(\S+)\s+\d+")
_HIGHS_PRETTY = re.compile(r"\d+\s+(?:[A-Z]{2}\s+)?\S+\s+\S+\s+(?P<value>\S+).*\s\s(?P<name>\S.*)")


def read_solution(text: str, names: Collection[str]) -> list[Entry]:
    if re.match(r"\s*(<\?xml[^>]*>\s*)?<CPLEXSolution", text):
        return _cplex(text)
    lines = [
        (at, line.strip()) for at, line in enumerate(unify_newlines(text).split("\n"), 1) if line.strip()
    ]
    if lines[0][1].startswith("Model status"):
        return _highs(lines)
    if lines[0][1] == "Columns":
        return _highs_pretty(lines)
    return list(_pairs(lines, names))


def policy_of(text: str) -> str | None:
    """From the comment that we write."""
    found = re.search(r"# Policy = (exact|affine)\b", text[:200])
    return found[1] if found else None


def _pairs(lines: list[tuple[int, str]], names: Collection[str]) -> Iterator[Entry]:
    """As Gurobi, SCIP and MIPLIB have them."""
    for line, content in lines:
        content = _SCIP_COST.sub("", content)
        match = _PAIR.fullmatch(content)
        if NOTES.match(content) and not (match and match[1] in names):
            continue
        if not match:
            raise _expected(content, line, ", or a header with the columns variable and value")
        yield line, _unquoted(match[1], names), match[2]


def _unquoted(key: str, names: Collection[str]) -> str:
    try:
        name = json.loads(key) if key.startswith('"') else key
    except ValueError:
        return key
    # The apostrophe is how a table's cell marks such a name as literal.
    return (as_text(name) if name in names else key) if name != key else key


def _highs(lines: list[tuple[int, str]]) -> list[Entry]:
    """The primal values come first. A count below 1 is that of the non-zeros, each with its index."""
    for at, (_, content) in enumerate(lines):
        if content.startswith("# Dual"):
            break
        if heading := _HIGHS_COUNT.fullmatch(content):
            count = int(heading[1])
            if len(listed := lines[at + 1 : at + 1 + abs(count)]) < abs(count):
                raise PLAN.error("truncated_file", f"is cut short: it announces {abs(count):,} values")
            pattern = _HIGHS_SPARSE if count < 0 else _PAIR
            return [(line, *_fields(pattern, content, line, 1, 2)) for line, content in listed]
    raise _no_plan()


def _highs_pretty(lines: list[tuple[int, str]]) -> list[Entry]:
    end = next((at for at, (_, content) in enumerate(lines) if content == "Rows"), None)
    if end is None:
        raise PLAN.error("truncated_file", "is cut short: its Columns are not followed by Rows")
    if re.search(r"Model status: *(Infeasible|Unbounded)", "\n".join(content for _, content in lines[end:])):
        raise _no_plan()
    return [(line, *_fields(_HIGHS_PRETTY, content, line, "name", "value")) for line, content in lines[2:end]]


def _fields(
    pattern: re.Pattern[str], content: str, line: int, name: int | str, value: int | str
) -> tuple[str, str]:
    if not (match := pattern.fullmatch(content)):
        raise _expected(content, line)
    return match[name], match[value]


def _cplex(text: str) -> list[Entry]:
    """Of a pool of solutions, the first, which is the incumbent."""
    solutions: list[list[Entry]] = []
    parser = expat.ParserCreate()

    def start(tag: str, fields: dict[str, str]) -> None:
        if tag == "CPLEXSolution":
            solutions.append([])
        elif tag == "variable" and solutions:
            solutions[-1].append((parser.CurrentLineNumber, fields.get("name", ""), fields.get("value", "")))

    parser.StartElementHandler = start
    try:
        parser.Parse(text.strip(), True)
    except expat.ExpatError as error:
        detail = f"this XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise PLAN.error("invalid_file", detail, error.lineno) from None
    if not solutions:
        raise _no_plan()
    return solutions[0]


def _expected(content: str, line: int, other: str = "") -> InvalidRequest:
    return PLAN.error(
        "invalid_file", f"expected a name and its value{other}, but found {quote(content)}", line
    )


def _no_plan() -> InvalidRequest:
    return PLAN.error("invalid_file", "holds a solver's answer that has no plan")
