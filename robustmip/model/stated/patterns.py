"""Picks rows, variables or parameters by name, or by a pattern in which only ``*`` is special."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Protocol

import numpy as np

from robustmip.errors import InvalidRequest, pointer, quote, suggest
from robustmip.model.milp import Flags, Indices

Path = tuple[str | int, ...]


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
    def _sorted(self) -> list[tuple[str, int]]:
        return sorted((name or "", place) for place, name in enumerate(self._names))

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
        found: set[int] = set()
        for index, pattern in enumerate(patterns):
            where = (*path, index)
            found.update(self._fitting(pattern, where) if "*" in pattern else [self.place(pattern, where)])
        return np.array(sorted(found), dtype=int)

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
                fitting = np.array(self._fitting(entry.match, (*path, index, "match"), inequalities))
                taken[fitting[taken[fitting] < 0]] = index
        return taken

    def taken_by(self, entries: Sequence[Entry], path: Path) -> set[str]:
        """The names that have an entry."""
        taken = self.entry_of_each(entries, path).tolist()
        return {name for name, entry in zip(self._names, taken, strict=True) if name and entry >= 0}

    def _fitting(self, pattern: str, path: Path, inequalities: Flags | None = None) -> list[int]:
        first, *rest = pattern.split("*")
        found = []
        for at in range(bisect_left(self._sorted, (first,)), len(self._sorted)):
            name, place = self._sorted[at]
            if not name.startswith(first) or (not rest and name != first):
                break
            if not rest or _holds_in_order(name[len(first) :], rest):
                found.append(place)
        allowed = found if inequalities is None else [place for place in found if inequalities[place]]
        if allowed:
            return allowed
        kind = self._kind if inequalities is None else "inequality"
        advice = suggest(pattern.replace("*", ""), self._places)
        if found:
            advice = "; only equalities do, and those need sides and recourse"
        detail = f"no {kind} has a name that fits {quote(pattern)}, in which only * is special{advice}"
        raise InvalidRequest.at(f"unknown_{self._kind}", pointer(*path), detail)


def _holds_in_order(text: str, pieces: list[str]) -> bool:
    """Whether ``text`` has each piece in turn, and ends with the last. A regex would backtrack."""
    at = 0
    for piece in pieces[:-1]:
        if (at := text.find(piece, at)) < 0:
            return False
        at += len(piece)
    return text[at:].endswith(pieces[-1])
