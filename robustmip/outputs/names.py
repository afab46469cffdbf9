"""Names for an exported file: the user's own where the format allows, else the nearest that it does."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_LONGEST = 240
"""CPLEX allows 255 characters; the rest is for the number that makes a name unique."""


@dataclass(frozen=True)
class NameRules:
    forbidden: re.Pattern[str]
    """Characters that become an underscore."""
    reserved: re.Pattern[str]
    """Starts, or whole names, that get an underscore before them."""
    pairs_brackets: bool = False

    def safe(self, name: str) -> str:
        allowed = self.forbidden.sub("_", name[:_LONGEST])
        if self.pairs_brackets and allowed.count("(") != allowed.count(")"):
            allowed = re.sub(r"[()]", "_", allowed)
        return f"_{allowed}" if self.reserved.match(allowed) else allowed


# A stand-in for a constant would be folded away when the file is read again.
_STAND_INS = r"(?-i:ONE_VAR_CONSTANT|Constant|__dummy)$"
MPS_NAMES = NameRules(
    re.compile(r"[^!-~\w]"),
    re.compile(
        r"[*$'\"]|[+-]?\.?[0-9]|(?:NAME|OBJSENSE?|OBJNAME|MAX|MIN|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|MARKER|"
        r"INTORG|INTEND|Q(?:SECTION|MATRIX|UADOBJ|CMATRIX)|CSECTION|DELAYEDROWS|MODELCUTS|USERCUTS|LAZYCONS|"
        rf"INDICATORS|SETS|SOS|GENCONS|PWL(?:OBJ|NAM|CON)|RNG|BND|inf(?:inity)?|nan)$|{_STAND_INS}",
        re.IGNORECASE,
    ),
)
LP_NAMES = NameRules(
    re.compile(r"[^\w!\"#$%&(),.?@`'{}|~]"),
    re.compile(
        r"[0-9.,(]|e[0-9]*$|(?:(?:max|min)(?:imi[sz]e|imum)?|s\.t\.?|st\.?|subject|such|bounds?|generals?|gen|"
        r"integers?|int|binary|binaries|bin|semis?|sos[12]?|end|free|lazy|user|gencons|pwl(?:obj)?|"
        rf"inf(?:inity)?|nan)$|{_STAND_INS}",
        re.IGNORECASE,
    ),
    pairs_brackets=True,
)


def file_names(names: Sequence[str | None], fallback: str, rules: NameRules) -> list[str]:
    """A distinct, safe name for each of ``names``. One that is missing is ``fallback`` and its place."""
    safe = [rules.safe(name) if name else f"{fallback}{place}" for place, name in enumerate(names)]
    # Names that need no change have the first claim.
    owners = {name: place for place, name in reversed(list(enumerate(safe))) if name == names[place]}
    for place, name in enumerate(safe):
        while owners.setdefault(safe[place], place) != place:
            safe[place] = f"{name}_{place}" if safe[place] == name else f"{safe[place]}_"
    return safe
