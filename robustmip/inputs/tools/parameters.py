"""The arguments ``parameters``, ``sides`` and ``budgets`` of ``from_model``."""

import math
from collections.abc import Hashable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any

from robustmip.errors import InvalidRequest, large_share_warning, pointer, quote, quote_some
from robustmip.inputs.doubts import doubt
from robustmip.inputs.tools.arguments import ArgumentReader, Entry, as_dict, checked, merged, pairs
from robustmip.inputs.tools.entries import shared_among
from robustmip.inputs.tools.naming import title
from robustmip.inputs.tools.places import add_effects
from robustmip.model.stated.patterns import Names
from robustmip.schema.parameters import UncertainSide

_SIZES = ("relative", "up", "down")
_EFFECTS = {"sides", "terms", "costs", "offset"}
_NOT_UNCERTAIN = "is not uncertain; list it in parameters or sides, or leave it out"
_NOT_SHOWN = (
    "shows in no active objective, constraint or bound; "
    "build them with the Param itself and not with its value, or leave it out"
)


class ParameterReader:
    """``parameters`` and ``sides`` are the request's. ``names`` leads to them from the tool's objects."""

    def __init__(self, reader: ArgumentReader, parameters: Any, sides: Any) -> None:
        self._reader, self._problem, self.adapter = reader, reader.problem, reader.problem.adapter
        self.parameters: list[dict[str, Any]] = []
        self.sides: list[dict[str, Any]] = []
        self._own: dict[Hashable, dict[str, Any]] = {}
        """Those that are the tool's own parameters, by their keys."""
        self._own_families: set[Hashable] = set()
        self._rows: set[str] = set()
        """Those that ``sides`` takes."""
        entries = reader.entries(parameters, "/uncertainty/parameters")
        written = [entry for entry in entries if entry.item is None or isinstance(entry.item, str)]
        if written or sides is not None:
            self._problem.turn_rows()
        self._read_own([entry for entry in entries if not isinstance(entry.item, str | None)])
        self.parameters[:0] = map(self._written, written)
        self._read_sides(reader.entries(sides, "/uncertainty/sides"))

    def budget(self, given: Any, where: str) -> dict[str, Any]:
        fields = as_dict(given, where)
        listed = fields.pop("parameters", None)
        names = {} if listed is None else {"parameters": self.names(listed, f"{where}/parameters")}
        return self._reader.fields(fields, where) | names

    def names(self, given: Any, where: str) -> list[str]:
        """Of names, patterns, the tool's parameters, rows that are in ``sides``, and families of these."""
        found = []
        for item in self._reader.several(given):
            members = self.adapter.leaves(item)
            each = [item] if members is None else [one for one in members.values() if one is not None]
            own = [name for one in each for name in self._names_of(one, where)]
            if each and not own and not self._is_certain_member(each[0]):
                cause = self.adapter.why_absent(each[0]) or _NOT_UNCERTAIN
                raise InvalidRequest.at("unknown_parameter", where, f"{quote(title(item))} {cause}")
            found += own
        return found

    def _names_of(self, item: Any, where: str) -> list[str]:
        if isinstance(item, str):
            return [str(item)]
        keys, rows = self.adapter.keys(item), self._problem.rows.by_key
        names = [self._own[key]["name"] for key in keys if key in self._own]
        names += [rows[key] for key in keys if rows.get(key) in self._rows]
        for name in names:
            if "*" in name and len(self._known.any_fitting([name], ())) > 1:
                detail = f"the name {quote(name)} is also a pattern that fits others; rename it without *"
                raise InvalidRequest.at("invalid_request", where, detail)
        return names

    @cached_property
    def _known(self) -> Names:
        return Names("parameter", [each["name"] for each in (*self.parameters, *self.sides)])

    def _is_certain_member(self, item: Any) -> bool:
        """Whether it is known all along, in a family whose other members are not."""
        is_free = any(
            self._problem.rows.by_key.get(k) in self._problem.free_rows for k in self.adapter.keys(item)
        )
        return is_free or self.adapter.family_key(item) in self._own_families

    def _read_own(self, entries: list[Entry]) -> None:
        by_entry = [list(self._own_parameters(entry)) for entry in entries]
        self.parameters += self._own.values()
        if moving := {key: each for key, each in self._own.items() if each["up"] or each["down"]}:
            add_effects(self._problem, moving)
        idle = []
        for entry, keys in zip(entries, by_entry, strict=True):
            listed = [moving[key] for key in keys if key in moving]
            idle += (unseen := [each["name"] for each in listed if _EFFECTS.isdisjoint(each)])
            if not keys or (listed and len(unseen) == len(listed)):
                cause = self.adapter.why_absent(entry.item) or _NOT_SHOWN
                raise InvalidRequest.at(
                    "unknown_parameter", entry.where, f"{quote(title(entry.item))} {cause}"
                )
        if idle:
            doubt("idle", f"No active objective, constraint or bound has {quote_some(idle)}.")

    def _own_parameters(self, entry: Entry) -> Iterator[Hashable]:
        for item, fields in self._sized(entry):
            # A member of a family that cannot change is a plain number, so the family says more.
            key, name, value = self.adapter.parameter(
                entry.item if isinstance(item, Real) else item, entry.where
            )
            if key in self._own:
                raise InvalidRequest.at("duplicate_name", entry.where, f"{quote(name)} is given twice")
            size = checked(UncertainSide, {**fields, "name": name}, entry.where)
            self._own[key] = {"name": name, **_ends(size, value)}
            _doubt_share(size, name)
            self._own_families.add(self.adapter.family_key(item))
            yield key

    def _sized(self, entry: Entry) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each member that has a size, with its own fields."""
        fields = {field: value for field, value in entry.fields.items() if value is not None}
        sizes = {field: fields.pop(field) for field in _SIZES if field in fields}
        if not sizes and fields.keys() <= {"match"}:
            raise InvalidRequest.at("invalid_request", entry.where, "give relative, up or down")
        rest = self._reader.fields(fields, entry.where)
        if (members := self.adapter.leaves(entry.item)) is None:
            yield entry.item, rest | self._amounts(entry.item, sizes, entry.where)
            return
        by_field = {
            field: self._reader.by_index(entry.item, members, value, entry.where + pointer(field))
            for field, value in sizes.items()
        }
        for index, member in members.items():
            own = {field: numbers[index] for field, numbers in by_field.items() if index in numbers}
            if member is not None and (own or rest):
                yield member, rest | self._amounts(member, own, entry.where)

    def _amounts(self, item: Any, sizes: dict[str, Any], where: str) -> dict[str, Any]:
        return {
            field: self._reader.amount(size, f"{where}/{field}", item, None if field == "relative" else "own")
            for field, size in sizes.items()
        }

    def _written(self, entry: Entry) -> dict[str, Any]:
        """A parameter whose effects the user lists."""
        problem, reader, fields = self._problem, self._reader, dict(entry.fields)
        sides, terms = fields.pop("sides", None), fields.pop("terms", None)
        found = reader.fields({**fields, "name": entry.item}, entry.where)
        if sides is not None:
            where = f"{entry.where}/sides"
            numbers = reader.numbers(sides, where, are_deviations=True, of_rows=True, unit="own")
            amounts = merged(numbers, where)
            found["sides"] = {
                part: amount for row, amount in amounts.items() for part in problem.parts_of(row)
            }
            for row in () if entry.from_intervals else amounts:
                problem.doubt_side(row)
        if terms is not None:
            found["terms"] = self._terms(terms, f"{entry.where}/terms", entry.from_intervals)
        return found

    def _terms(self, given: Any, where: str, signs_are_sure: bool) -> dict[str, dict[str, Any]]:
        problem, found = self._problem, dict[str, dict[str, Any]]()
        for item, amounts in pairs(given, where):
            listed = list(self._reader.numbers(amounts, where, are_deviations=True))
            for row, terms in shared_among(problem.rows.of(item, where), listed, problem, where):
                if problem.sign_of(row) < 0:
                    terms = {name: -a if isinstance(a, int | float) else a for name, a in terms.items()}
                if not signs_are_sure:
                    problem.doubt_terms(row)
                for part in problem.parts_of(row):
                    for name in found.setdefault(part, {}).keys() & terms.keys():
                        detail = f"{quote(name)} is given twice for {quote(row)}"
                        raise InvalidRequest.at("duplicate_name", where, detail)
                    found[part].update(terms)
        return found

    def _read_sides(self, entries: list[Entry]) -> None:
        """Each row gets an entry of its own, since a pattern must not take the rows that were added."""
        problem = self._problem
        # Two constraints that the tool cannot tell apart each stand for both rows.
        sides = list(dict.fromkeys(side for entry in entries for side in self._sides_in(entry)))
        rows = Names("constraint", list(problem.constraints))
        taken = rows.entry_of_each(sides, ("uncertainty", "sides"))
        for warning in rows.idle_pattern_warnings(sides):
            doubt("pattern of sides", warning)
        for row, at in zip(problem.constraints, taken.tolist(), strict=True):
            if at >= 0:
                self._add_side(row, sides[at])

    def _sides_in(self, entry: Entry) -> Iterator[UncertainSide]:
        problem, item = self._problem, entry.item
        if item is not None and not problem.rows.of(item, entry.where):
            detail = f"this model uses no constraint of {quote(title(item))}"
            raise InvalidRequest.at("unknown_constraint", entry.where, detail)
        for member, fields in self._sized(entry):
            for row in [None] if member is None else problem.rows.of(member, entry.where, may_be_spare=True):
                if row not in problem.free_rows:
                    yield checked(UncertainSide, {**fields, "name": row}, entry.where)

    def _add_side(self, row: str, side: UncertainSide) -> None:
        problem = self._problem
        ends = _ends(side, max(map(abs, problem.sides_of(row))))
        problem.doubt_side(row, is_even=math.isclose(ends["up"], ends["down"]))
        self._rows.add(row)
        if len(parts := problem.parts_of(row)) > 1:
            self.parameters.append({"name": row, **ends, "sides": dict.fromkeys(parts, 1)})
            _doubt_share(side, row)
        else:
            self.sides.append({**side.model_dump(exclude_none=True, exclude={"match"}), "name": row})


def _doubt_share(size: UncertainSide, name: str) -> None:
    """For a share that the request will hold only as amounts."""
    if size.relative is not None and size.relative > 1:
        doubt("share", large_share_warning(size.relative, quote(name)))


def _ends(size: UncertainSide, value: float) -> dict[str, float]:
    share = size.relative * abs(value) if size.relative else 0
    return {"up": share if size.up is None else size.up, "down": share if size.down is None else size.down}
