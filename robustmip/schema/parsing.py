"""From bytes or plain data to a typed request, with errors that point at the field to change."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from robustmip.errors import Fault, InvalidRequest, pointer, quote, suggest, whose

Parsed = TypeVar("Parsed", bound=BaseModel)

_CODES = {"extra_forbidden": "unknown_field", "finite_number": "non_finite_number"}
_MOST_DESCRIBED = 50_000
_FILE_NAME = re.compile(r'[^{\["\n][^\n]{0,999}\.(mps|lp|json|gz|bz2|zip)', re.IGNORECASE)
_FOR_ANOTHER_CALL = {
    ("Request", "FrontierRequest"): "This request has a range of gamma or budget: give it to frontier.",
    ("FrontierRequest", "Request"): "A frontier needs a range: make the request with gamma=(from, to).",
    ("EvaluateRequest", "Request"): "evaluate needs a plan too: give {**dict(request), 'values': plan}.",
}
"""By the kind that is wanted and the kind that was given."""
_UNION_TAGS = ("list[", "literal[", "[key]")


class _Repeated(dict[str, Any]):
    """A JSON object that holds ``key`` more than once."""

    key: str


def parse(kind: type[Parsed], data: Parsed | Mapping[str, Any] | bytes | str) -> Parsed:
    """``data`` as a ``kind``: it may be one already, plain data, or the text of JSON."""
    if isinstance(data, kind):
        return data
    if slip := _slip(kind, data):
        raise InvalidRequest("invalid_request", slip)
    plain = decode_json(data) if isinstance(data, bytes | str) else data
    try:
        return kind.model_validate(plain)
    except ValidationError as error:
        if error.error_count() > _MOST_DESCRIBED:
            detail = f"This is no request: it has {error.error_count():,} unknown fields or other faults."
            raise InvalidRequest("invalid_request", detail) from None
        found = error.errors(include_url=False, include_context=False, include_input=False)
        # A misspelt field is also a missing one; the suggestion is the more useful of the two.
        found.sort(key=lambda item: item["type"] != "extra_forbidden")
        code = _CODES.get(found[0]["type"], "invalid_request")
        raise InvalidRequest.of(code, (_fault(kind, item, plain) for item in found)) from None


def _slip(kind: type[BaseModel], data: object) -> str | None:
    """What a caller in Python meant, who gave something that no JSON could be."""
    if isinstance(data, os.PathLike) or (isinstance(data, str) and _FILE_NAME.fullmatch(data)):
        return "This is a file's name, not a request: make one with robustmip.read(path, gamma=...)."
    if data is None or isinstance(data, Mapping | bytes | str | list | int | float):
        return None
    given = type(data).__name__
    if isinstance(data, BaseModel):
        return _FOR_ANOTHER_CALL.get((kind.__name__, given), f"Give a request here, not this {given}.")
    return (
        f"This {given} is not a request. For a modelling tool's model, make one with "
        "robustmip.from_model(model, deviations=..., gamma=...)."
    )


def decode_json(text: bytes | str) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A repeated key is an error."""
    repeats = []

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) == len(pairs):
            return members
        repeated = _Repeated(members)
        repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        repeats.append(repeated)
        return repeated

    try:
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text))
        document = json.loads(text.removeprefix("\ufeff"), object_pairs_hook=to_object)
        if repeats:
            raise InvalidRequest.of("duplicate_key", _repeated_keys(document, ()))
    except InvalidRequest:
        raise
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        line, column = before.count(b"\n") + 1, error.start - before.rfind(b"\n")
        reason = f"line {line}, column {column} is not valid {error.encoding.upper()}; save it as UTF-8"
    except RecursionError:
        reason = "its nesting is too deep"
    except ValueError:
        reason = "a number has too many digits"
    else:
        return document
    raise InvalidRequest("invalid_json", f"This is not JSON: {reason}.")


def _repeated_keys(node: Any, path: tuple[str | int, ...]) -> Iterator[Fault]:
    if isinstance(node, _Repeated):
        yield Fault(pointer(*path, node.key), f"duplicate key {quote(node.key)}; give it once")
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, dict | list):
            yield from _repeated_keys(child, (*path, key))


def _fault(kind: type[BaseModel], error: ErrorDetails, data: Any) -> Fault:
    path = list(error["loc"])
    if path[:2] == ["options", "lp_bounds"] or path[-1:] == ["[key]"]:
        path = [part for part in path if not str(part).startswith(_UNION_TAGS)]
    detail = error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        field = str(path[-1])
        detail = f"unknown field {quote(field)}{suggest(field, _fields_at(kind, path[:-1]))}"
    elif error["type"] == "model_type":
        detail = "this must be a JSON object"
    elif error["type"] == "greater_than_equal" and path[0] == "uncertainty" and path[-2] == "deviations":
        detail = "a deviation cannot be negative: give the size of the change for the worse"
    if len(path) > 2 and path[-1] not in ("name", "match") and error["type"] != "extra_forbidden":
        with suppress(LookupError, TypeError):
            detail += whose(path[1], data[path[0]][path[1]][path[2]])
    return Fault(pointer(*path), detail[0].lower() + detail[1:])


def _fields_at(kind: type[BaseModel], path: list[str | int]) -> list[str]:
    """The names of the fields of the object at ``path``."""
    holder: Any = kind
    for part in path:
        if isinstance(holder, type) and issubclass(holder, BaseModel):
            holder = holder.model_fields[str(part)].annotation
        else:
            holder = _item_of(holder)
    return list(holder.model_fields)


def _item_of(container: Any) -> Any:
    """The type of a list's items or a dict's values, also where the container is optional."""
    while get_origin(container) not in (list, dict):
        container = get_args(container)[0]
    return get_args(container)[-1]
