"""The names that a tool's variables and rows have in a request."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools.adapter import Adapter, Column, Row


class Names:
    """Each has its own name. One with none is numbered, and the second ``x`` is ``x (2)``."""

    def __init__(self, adapter: Adapter, items: Sequence[Column | Row], kind: str) -> None:
        self._adapter, self._kind = adapter, kind
        counts = Counter(item.name for item in items)
        self._repeated = {name for name, count in counts.items() if count > 1}
        taken, seen = set(counts), Counter[str]()
        self.by_key = {}
        for place, item in enumerate(items):
            seen[name := item.name] += 1
            if not name or seen[name] > 1:
                name = f"{name} ({seen[name]})" if name else f"{'x' if kind == 'variable' else 'row'}{place}"
                while name in taken:
                    name += "_"
                taken.add(name)
            self.by_key[item.key] = name

    def of(self, item: Any, where: str) -> Iterator[str]:
        """``item`` is a name, one of the tool's objects, or a family of them."""
        if (members := self._adapter.members(item)) is not None:
            for member in members.values():
                yield from self.of(member, where)
        elif isinstance(item, str):
            if item in self._repeated:
                detail = f"more than one {self._kind} is called {quote(item)}; give the {self._kind} itself"
                raise InvalidRequest.at("duplicate_name", where, detail)
            yield str(item)
        elif (name := self.by_key.get(self._adapter.key(item))) is not None:
            yield name
        else:
            detail = f"{quote(_title(item))} is neither a {self._kind} that this model uses, nor a name"
            raise InvalidRequest.at(f"unknown_{self._kind}", where, detail)


def _title(item: Any) -> str:
    name = getattr(item, "name", None)
    return str((name() if callable(name) else name) or item)
