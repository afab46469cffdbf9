"""Tells a caller where its input goes, when it came in the query, as a form, or not at all."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from fastapi import Request
from pydantic import BaseModel

from app.intake.forms import PARTS
from app.refusal import Refusal
from robustmip.errors import Fault, pointer
from robustmip.schema import Request as SolveRequest

_FORM_START = re.compile(rb"\s*--|[A-Za-z_][\w.%-]*=")
"""Of a multipart or a URL-encoded form. The content type does not tell: curl sends JSON as the latter."""
_FORM_ROUTES = {"/solve": "/solve/file", "/frontier": "/frontier/file"}


def check_query(request: Request, kind: type[BaseModel] | None) -> None:
    """Refuses ``?gamma=2``, which would be ignored. ``kind`` is that of a JSON body, and None for a form."""
    places = _json_places(kind) if kind else _form_places()
    faults = [
        Fault(pointer("query", name), f"{name} is not a query parameter. Give it {places[name]}.")
        for name in request.query_params
        if name in places
    ]
    if faults:
        raise Refusal(422, "invalid_parameter", faults[0].detail, faults)


def check_json(request: Request, start: bytes) -> None:
    """Refuses an empty body or a form, by its first bytes, on a route that takes JSON."""
    if not start:
        detail = "The body is empty. Send the request as JSON, as `curl --data-binary @request.json` does."
        raise Refusal(400, "invalid_json", detail)
    if _FORM_START.match(start):
        route = request.scope["route"].path
        advice = (
            f"Send files as multipart/form-data to {_FORM_ROUTES[route]}."
            if route in _FORM_ROUTES
            else "/read turns a form with files into JSON."
        )
        raise Refusal(400, "invalid_json", f"This is a form, and {route} takes JSON. {advice}")


@cache
def _json_places(kind: type[BaseModel]) -> dict[str, str]:
    paths = defaultdict(list)
    for path in _field_paths(kind):
        paths[path[-1]].append(".".join(path))
    # /export also takes its format in the query.
    paths.pop("format", None)
    return {name: f"in the JSON body, as {' or '.join(found)}" for name, found in paths.items()}


@cache
def _form_places() -> dict[str, str]:
    places = {
        path[-1]: "in the JSON of the form's part options"
        if path[0] == "options"
        else f"in the file of the form's part {'model' if path[0] == 'problem' else path[0]}"
        for path in _field_paths(SolveRequest)
    }
    return places | {part: f"as the form's part {part}, as `curl -F {part}=...` does" for part in PARTS}


def _field_paths(kind: type[BaseModel]) -> Iterator[tuple[str, ...]]:
    """Such as ``("uncertainty", "gamma")``. The items of lists are left out."""
    for name, field in kind.model_fields.items():
        yield (name,)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from ((name, *rest) for rest in _field_paths(field.annotation))
