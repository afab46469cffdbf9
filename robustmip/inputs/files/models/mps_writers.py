"""What some writers of MPS files keep in comments, or mean otherwise than the rest."""

import re
from dataclasses import dataclass

_PULP_SENSE = re.compile(r"^[ \t]*\*[ \t]*SENSE[ \t]*:[ \t]*(MAX|MIN)", re.IGNORECASE | re.MULTILINE)
_LP_SOLVE_SENSE = re.compile(r"^\*<meta origsense='(MAX|MIN)'>", re.MULTILINE)
_GLPK = re.compile(r"\* Problem:.*\n\* Class: .*\n(?:\* .*\n){3}\* Format: ")
_HEAD = 10_000


@dataclass(frozen=True)
class Habits:
    sense: str = "MIN"
    """Unless the file has OBJSENSE."""
    negated: bool = False
    """Whether the costs are those of the opposite sense, unless the file has OBJSENSE."""
    constant_sign: int = -1
    """The objective's constant is its right-hand side times this."""


def habits_of(text: str) -> Habits:
    if sense := _LP_SOLVE_SENSE.search(text, 0, _HEAD):
        # lp_solve minimizes inside, and writes the constant of that minimization as it is.
        return Habits("MAX", negated=True) if sense[1] == "MAX" else Habits(constant_sign=1)
    if comment := pulp_comment(text):
        return Habits(comment)
    return Habits(constant_sign=1) if _GLPK.match(text) else Habits()


def pulp_comment(text: str) -> str | None:
    """MAX or MIN. ``pulp_sense`` says what that means for the costs."""
    return sense[1].upper() if (sense := _PULP_SENSE.search(text, 0, _HEAD)) else None
