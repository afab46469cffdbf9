"""One ``uncertainty`` from a JSON model's own, an uncertainty file, and the values given beside them."""

from collections.abc import Mapping, Sequence
from typing import Any

from robustmip.errors import InvalidRequest, pointer, whose
from robustmip.inputs.files.part import UNCERTAINTY

Entries = Sequence[Mapping[str, Any]]

LIMITS = ("gamma", "budget", "risk")
_OF_COSTS = ("deviations", "relative")
_OF_PARAMETERS = ("parameters", "sides", "budgets", "recourse")


def with_file(stated: dict[str, Any], found: dict[str, Any]) -> dict[str, Any]:
    """A file replaces the model's deviations, unless it speaks of parameters alone, and adds to those."""
    lists = {key: _merged(key, found[key], stated.get(key, [])) for key in _OF_PARAMETERS if key in found}
    adds_only = lists and found.keys() <= {*lists, *LIMITS}
    kept = {*stated} - {*LIMITS} if adds_only else {"groups", "constraints", *_OF_PARAMETERS}
    if not _has_limit(found):
        kept |= {*LIMITS}
    merged = {key: value for key, value in stated.items() if key in kept} | found | lists
    _doubt_what_is_lost(stated, merged)
    return merged


def _doubt_what_is_lost(stated: dict[str, Any], merged: dict[str, Any]) -> None:
    """New deviations are meant to replace the old. A file that speaks of something else may not be."""
    if any(map(stated.get, _OF_COSTS)) and not any(map(merged.get, _OF_COSTS)):
        detail = "replaces the model's own deviations, and has none, so these costs are certain"
        UNCERTAINTY.doubt("lost costs", f"{detail}; to keep them, list them in it")
    older, newer = stated.get("constraints"), merged.get("constraints")
    if isinstance(older, list) and isinstance(newer, list):
        targets = {_target("constraints", entry) for entry in newer}
        if lost := [entry for entry in older if _target("constraints", entry) not in targets]:
            detail = f"replaces the model's own uncertain rows, and lacks one{whose('constraints', lost[0])}"
            UNCERTAINTY.doubt("lost rows", f"{detail}; to keep it, list it too")


def with_beside(
    stated: dict[str, Any], values: Mapping[str, Any], lists: Mapping[str, Entries | None]
) -> dict[str, Any]:
    """None stands for what was not given."""
    if _has_limit(values):
        stated = {key: value for key, value in stated.items() if key not in LIMITS}
    stated = stated | {key: value for key, value in values.items() if value is not None}
    stated |= {key: _merged(key, entries, stated.get(key, [])) for key, entries in lists.items() if entries}
    if not _has_limit(stated) and stated.keys() <= {"deviations", "weights", "relative", *LIMITS}:
        detail = (
            "Give gamma or budget beside the files, which hold neither. A gamma of 0 is the nominal problem."
        )
        raise InvalidRequest.at("invalid_request", "", detail)
    return stated


def _merged(key: str, newer: Any, older: Any) -> list[Any]:
    """Newer entries come first, and replace those for the same name or pattern."""
    if not isinstance(older, list) or not isinstance(newer, Sequence) or isinstance(newer, str):
        raise InvalidRequest.at(
            "invalid_request", pointer("uncertainty", key), "this must be a list of entries"
        )
    # To call a variable recourse once more must not let it see what an older entry hides from it.
    if older and all(_only_picks(key, entry) for entry in newer):
        newer, older = older, newer
    replaced = {_target(key, entry) for entry in newer}
    return [*newer, *(entry for entry in older if _target(key, entry) not in replaced)]


def _only_picks(key: str, entry: Any) -> bool:
    return key == "recourse" and isinstance(entry, Mapping) and entry.get("observes") is None


def _target(key: str, entry: Any) -> str:
    if not isinstance(entry, Mapping):
        return repr(id(entry))
    name, match = entry.get("name"), entry.get("match")
    if key == "budgets":
        return repr(name or entry.get("parameters"))
    if key != "constraints" and isinstance(match, str) and "*" not in match:
        name, match = match, None
    return repr((name, match))


def _has_limit(uncertainty: Mapping[str, Any]) -> bool:
    return any(uncertainty.get(key) is not None for key in LIMITS)
