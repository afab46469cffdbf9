"""The argument ``recourse`` of ``from_model``, as the entries of a request."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.arguments import ArgumentReader, Entry, checked
from robustmip.inputs.tools.families import parts
from robustmip.inputs.tools.naming import title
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
    members = problem.adapter.members(item)
    observes = _observer(fields.pop("observes", None), members, parameters, f"{entry.where}/observes")
    fields = reader.fields(fields, entry.where)
    if item is None:
        yield fields | observes(None)
    elif isinstance(item, str) and "*" in item and item not in problem.columns:
        yield {**fields, "match": item, **observes(None)}
    else:
        for index, member in ({None: item} if members is None else members).items():
            for name in (
                [] if member is None else problem.variables.of(member, entry.where, may_be_spare=True)
            ):
                if name not in problem.unused:
                    yield {**fields, "name": name, **observes(index)}


def _observer(
    given: Any, members: Mapping[Any, Any] | None, parameters: ParameterReader, where: str
) -> Callable[[Any], dict[str, Any]]:
    """The field ``observes`` of the member at an index."""
    is_function = callable(given) and not parameters.adapter.is_component(given)
    if is_function and members is None:
        raise InvalidRequest.at(
            "invalid_request", where, "a function of the index needs a family of variables"
        )
    is_dict = isinstance(given, Mapping) and not parameters.adapter.is_component(given)
    if not is_function and not (members and is_dict and _is_by_index(given, members, where)):
        same = {} if given is None else {"observes": parameters.names(given, where)}
        return lambda _: same

    def at(index: Any) -> dict[str, Any]:
        if (seen := given(*parts(index)) if is_function else given.get(index)) is None:
            detail = f"there is nothing for the index {quote(str(index))}; give [] if it observes nothing"
            raise InvalidRequest.at("invalid_request", where, detail)
        return {"observes": parameters.names(seen, where)}

    return at


def _is_by_index(given: Mapping[Any, Any], members: Mapping[Any, Any], where: str) -> bool:
    """A dict of lists is. Any other is a family that all observe, unless it could be either."""
    if given and all(isinstance(each, list | tuple) for each in given.values()):
        return True
    if given.keys() & members.keys():
        detail = "put this dict in a list if every variable observes all of it, or give a list for each index"
        raise InvalidRequest.at("invalid_request", where, detail)
    return False
