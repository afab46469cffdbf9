"""The argument ``recourse`` of ``from_model``, as the entries of a request."""

from collections.abc import Iterator
from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.arguments import ArgumentReader, Entry, checked
from robustmip.inputs.tools.naming import title
from robustmip.inputs.tools.observes import check_for_pattern, observer
from robustmip.inputs.tools.parameters import ParameterReader
from robustmip.model.stated.patterns import Names
from robustmip.schema.parameters import Recourse

_FIELDS = Recourse.model_fields.keys()


def read_recourse(given: Any, reader: ArgumentReader, parameters: ParameterReader) -> list[dict[str, Any]]:
    """A family becomes an entry for each member that the model uses."""
    items: list[Any] = [item if _is_entry(item) else (item, {}) for item in recourse_items(given, reader)]
    found: list[dict[str, Any]] = []
    for entry in reader.entries(items, "/uncertainty/recourse"):
        own = list(_expanded(entry, reader, parameters))
        if not own and reader.problem.adapter.members(entry.item) is not None:
            detail = f"no constraint and no objective has {quote(title(entry.item))}, so leave it out"
            raise InvalidRequest.at("unknown_variable", entry.where, detail)
        found += own
    return found


def waiting_variables(names: list[str], entries: list[dict[str, Any]]) -> set[str]:
    listed = [checked(Recourse, each, f"/uncertainty/recourse/{at}") for at, each in enumerate(entries)]
    return Names("variable", names).taken_by(listed, ("uncertainty", "recourse"))


def recourse_items(given: Any, reader: ArgumentReader) -> list[Any]:
    if (
        isinstance(given, dict)
        and given
        and all(isinstance(v, dict) and v.keys() <= _FIELDS for v in given.values())
    ):
        return list(given.items())
    return reader.several(given)


def _is_entry(item: Any) -> bool:
    """As against a variable or a family, which may be a dict too."""
    if isinstance(item, tuple):
        return len(item) == 2 and isinstance(item[1], dict)
    return isinstance(item, dict) and any(isinstance(key, str) and key in _FIELDS for key in item)


def _expanded(entry: Entry, reader: ArgumentReader, parameters: ParameterReader) -> Iterator[dict[str, Any]]:
    problem, item, fields = reader.problem, entry.item, dict(entry.fields)
    members, where = problem.adapter.members(item), f"{entry.where}/observes"
    given = fields.pop("observes", None)
    given = list(given) if isinstance(given, Iterator) else given
    observes, fields = observer(given, members, parameters, where), reader.fields(fields, entry.where)
    if isinstance(item, str) and "*" in item and item not in problem.columns:
        item, fields = None, {**fields, "match": item}
    if item is None:
        if isinstance(pattern := fields.get("match"), str):
            check_for_pattern(given, lambda: problem.variables_fitting(pattern), parameters, where)
        yield fields | observes(None)
        return
    for index, member in ({None: item} if members is None else members).items():
        for name in [] if member is None else problem.variables.of(member, entry.where, may_be_spare=True):
            if name not in problem.unused:
                yield {**fields, "name": name, **observes(index)}
