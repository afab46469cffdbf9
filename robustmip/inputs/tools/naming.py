"""The names that a tool's variables and rows have in a request."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.adapter import Adapter, Column, Row
from robustmip.inputs.tools.families import is_pandas


class Names:
    """Each has its own name. One with none is numbered, and the second ``x`` is ``x (2)``."""

    def __init__(self, adapter: Adapter, items: Sequence[Column | Row], kind: str) -> None:
        self._adapter, self._kind = adapter, kind
        counts = Counter(item.name for item in items)
        self._repeated = {name for name, count in counts.items() if count > 1}
        taken, seen = set(counts), Counter[str]()
        self.names: list[str] = []
        for place, item in enumerate(items):
            seen[name := item.name] += 1
            if not name or seen[name] > 1:
                name = f"{name} ({seen[name]})" if name else f"{'x' if kind == 'variable' else 'row'}{place}"
                while name in taken:
                    name += "_"
                taken.add(name)
            self.names.append(name)
        self.by_key = {item.key: name for item, name in zip(items, self.names, strict=True)}

    def of(self, item: Any, where: str, *, may_be_spare: bool = False) -> list[str]:
        """``item`` is a name, one of the tool's objects, or a family of them.

        An object that the model does not use has no name. That is a fault unless it ``may_be_spare``, as a
        family's members may.
        """
        if (members := self._adapter.members(item)) is not None:
            listed = (each for each in members.values() if each is not None)
            return [name for each in listed for name in self.of(each, where, may_be_spare=True)]
        if isinstance(item, str):
            if item in self._repeated:
                detail = f"more than one {self._kind} is called {quote(item)}; give the {self._kind} itself"
                raise InvalidRequest.at("duplicate_name", where, detail)
            return [str(item)]
        names = [self.by_key[key] for key in self._adapter.keys(item) if key in self.by_key]
        if names or (may_be_spare and self._adapter.is_spare(item, self._kind)):
            return names
        detail = f"{quote(title(item))} is neither a {self._kind} that this model uses, nor a name"
        if cause := self._adapter.why_absent(item):
            detail = f"{quote(title(item))} {cause}"
        elif self._kind == "variable" and self._adapter.is_spare(item, self._kind):
            detail += "; no constraint and no objective has it, so leave it out"
        raise InvalidRequest.at(f"unknown_{self._kind}", where, detail)


def title(item: Any) -> str:
    """What the user calls one of the tool's objects."""
    if type(item) in (dict, list, tuple):
        members = item.values() if isinstance(item, dict) else item
        return f"[{title(next(iter(members)))}, …]" if item else "[]"
    if is_pandas(item) or isinstance(item, np.ndarray):
        return title(np.asarray(item).ravel()[:1].tolist())
    # Each tool has its own error for an object that was removed from its model.
    with suppress(Exception):
        name = item.name() if "name" in dir(item) and callable(item.name) else getattr(item, "name", None)
        if name is None:
            name = getattr(item, "VarName", getattr(item, "ConstrName", None))
        if isinstance(name, str) and name:
            return name
    with suppress(Exception):
        return str(item)
    return type(item).__name__
