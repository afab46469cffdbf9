"""Picks rows, variables or parameters by name, or by a pattern in which only ``*`` is special."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Protocol

import numpy as np

from robustmip.errors import InvalidRequest, pointer, quote, suggest
from robustmip.model.milp import Flags, Indices
from robustmip.model.stated.name_index import NameIndex

Path = tuple[str | int, ...]
_RECENT_PATTERNS = 32


class Entry(Protocol):
    @property
    def name(self) -> str | None: ...

    @property
    def match(self) -> str | None: ...


class Names:
    """The names of one ``kind`` of thing: constraint, variable or parameter."""

    def __init__(self, kind: str, names: Sequence[str | None]) -> None:
        self._kind, self._names = kind, names

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self._names) if name}

    @cached_property
    def _matches(self) -> Callable[[str], Indices]:
        """Many entries may repeat a pattern, as in ``observes``."""
        return lru_cache(_RECENT_PATTERNS)(NameIndex([name or "" for name in self._names]).fitting)

    def place(self, name: str, path: Path, *, for_patterns: str = "") -> int:
        """``for_patterns`` is the advice if an unknown name looks like a pattern."""
        if (place := self._places.get(name)) is None:
            advice = for_patterns if for_patterns and "*" in name else suggest(name, self._places)
            detail = f"unknown {self._kind} {quote(name)}{advice}"
            raise InvalidRequest.at(f"unknown_{self._kind}", pointer(*path), detail)
        return place

    def keys_of(
        self, maps: Sequence[Mapping[str, object]], path: Callable[[int], Path]
    ) -> tuple[Indices, Indices]:
        """For every key of these maps, its map's index and its own place. ``path`` says where a map
        stands."""
        owner = np.repeat(np.arange(len(maps)), np.fromiter(map(len, maps), int))
        try:
            return owner, np.fromiter(map(self._places.__getitem__, chain.from_iterable(maps)), int)
        except KeyError:
            places = [self.place(key, (*path(at), key)) for at, each in enumerate(maps) for key in each]
            return owner, np.array(places)

    def any_fitting(self, patterns: Iterable[str], path: Path) -> Indices:
        """The places, rising, of all that a list of names and patterns takes."""
        named, matched = [], []
        for index, pattern in enumerate(patterns):
            if "*" in pattern:
                matched.append(self._fitting(pattern, (*path, index)))
            else:
                named.append(self.place(pattern, (*path, index)))
        return np.unique(np.concatenate([np.array(named, dtype=int), *matched]))

    def entry_of_each(
        self, entries: Sequence[Entry], path: Path, inequalities: Flags | None = None
    ) -> Indices:
        """For each thing the index of its entry, or -1. A name beats a match, and a match a later one.

        With ``inequalities``, patterns take only those.
        """
        taken = np.full(len(self._names), -1)
        for index, entry in enumerate(entries):
            if entry.name is not None:
                where = (*path, index, "name")
                place = self.place(entry.name, where, for_patterns="; for a pattern, use match")
                if taken[place] >= 0:
                    detail = (
                        f"{pointer(*path, int(taken[place]))} names {quote(entry.name)} too; merge the two"
                    )
                    raise InvalidRequest.at("duplicate_name", pointer(*where), detail)
                taken[place] = index
        for index, entry in enumerate(entries):
            if entry.match is not None:
                fitting = self._fitting(entry.match, (*path, index, "match"), inequalities)
                taken[fitting[taken[fitting] < 0]] = index
        return taken

    def taken_by(self, entries: Sequence[Entry], path: Path) -> set[str]:
        """The names that have an entry."""
        taken = self.entry_of_each(entries, path).tolist()
        return {name for name, entry in zip(self._names, taken, strict=True) if name and entry >= 0}

    def idle_pattern_warnings(self, entries: Sequence[Entry]) -> list[str]:
        """For the first pattern that an earlier one overrules wherever it fits, as ``*`` does ``ship_*``."""
        patterns = [entry for entry in entries if entry.match is not None]
        first = np.full(len(self._names), -1)
        for index, entry in enumerate(patterns if len(patterns) > 1 else ()):
            fitting = self._matches(entry.match or "")
            if len(fitting) and (first[fitting] >= 0).all():
                earlier = patterns[first[fitting[0]]]
                said = {field: value for field, value in vars(entry).items() if value is not None}
                if vars(earlier) | said | {"match": earlier.match} != vars(earlier):
                    return [
                        f"The pattern {quote(entry.match or '')} has no effect, since the first that fits a "
                        f"{self._kind} wins, and {quote(earlier.match or '')} comes before it."
                    ]
            first[fitting[first[fitting] < 0]] = index
        return []

    def _fitting(self, pattern: str, path: Path, inequalities: Flags | None = None) -> Indices:
        found = self._matches(pattern)
        allowed = found if inequalities is None else found[inequalities[found]]
        if len(allowed):
            return allowed
        kind = self._kind if inequalities is None else "inequality"
        advice = suggest(pattern.replace("*", ""), self._places)
        if len(found):
            advice = "; only equalities do, and those need sides and recourse"
        detail = f"no {kind} has a name that fits {quote(pattern)}, in which only * is special{advice}"
        raise InvalidRequest.at(f"unknown_{self._kind}", pointer(*path), detail)
