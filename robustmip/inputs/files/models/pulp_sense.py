"""The maximization that PuLP marks with the comment ``*SENSE:Maximize`` in an MPS file.

Up to release 3, PuLP writes its costs as they are, and from 4 it negates them. Only the numbers tell the two
apart: where the first has the exponents ``e+00`` and ``e-01``, the second has ``e0`` and ``e-1``.
"""

import re
from typing import Any

from robustmip.inputs.files.models.mps_writers import pulp_comment
from robustmip.inputs.files.part import MODEL

_DIGITS = r"\.[0-9]{12}[eE]"
_ANY_RELEASE = re.compile(_DIGITS)
_AS_THEY_ARE = re.compile(rf"{_DIGITS}(?:\+[0-9]|-0)[0-9]\s")
_NEGATED = re.compile(rf"{_DIGITS}(?:[0-9]+|-[0-9])\s")
_OBJSENSE = re.compile(r"^[ \t]*OBJSENSE?\s", re.IGNORECASE | re.MULTILINE)


def restore_costs(objective: dict[str, Any], text: str, *, has_sense: bool, negate: bool) -> None:
    """Makes ``objective``, which was read from ``text`` as the comment says, the one that was meant.

    The other arguments are what the user gave beside the file. They settle a doubt, and ``negate``, which
    the caller applies, never negates PuLP 4's costs a second time.
    """
    if pulp_comment(text) != "MAX" or _OBJSENSE.search(text):
        return
    negated = _is_negated(objective["terms"], text)
    if negated is None and not (has_sense or negate):
        detail = (
            "has the comment *SENSE:Maximize, and may have its costs negated, as PuLP 4 writes them: "
            "give negate if it has, or else the sense maximize. With with_objsense=True, PuLP leaves no doubt"
        )
        raise MODEL.error("ambiguous_sense", detail)
    if negate and negated is not False:
        objective["sense"] = "minimize"
    elif negated:
        objective["terms"] = {name: 0 - cost for name, cost in objective["terms"].items()}
        objective["offset"] = 0 - objective["offset"]


def _is_negated(costs: dict[str, float], text: str) -> bool | None:
    negated, as_they_are = bool(_NEGATED.search(text)), bool(_AS_THEY_ARE.search(text))
    if negated != as_they_are:
        return negated
    # Numbers that PuLP did not write, and that maximize only gains, were written with the comment's meaning.
    is_plain = not _ANY_RELEASE.search(text) and min(costs.values(), default=0) >= 0
    return False if is_plain or not any(costs.values()) else None
