"""What the lines of an MPS file's BOUNDS section add up to."""

import math

KINDS: dict[str, dict[str, float | None]] = {
    "LO": {"LO": None},
    "LI": {"LO": None},
    "UP": {"UP": None},
    "UI": {"UP": None},
    "FX": {"LO": None, "UP": None},
    "MI": {"LO": -math.inf},
    "PL": {"UP": math.inf},
    "FR": {"LO": -math.inf, "UP": math.inf},
    "BV": {"LO": 0, "UP": 1},
}
"""The sides that each kind of bound sets; None stands for the line's number."""


class Bounds:
    """A number refines what FR, MI, PL or BV imply."""

    def __init__(self) -> None:
        self._implied: dict[tuple[str, str], float] = {}
        self._stated: dict[tuple[str, str], float] = {}

    def conflict(self, name: str, kind: str, number: float) -> str | None:
        """The side on which this bound contradicts an earlier number. Readers disagree on which wins."""
        for side, implied in KINDS[kind].items():
            value = number if implied is None else implied
            if kind != "BV" and self._stated.get((name, side), value) != value:
                return side
        return None

    def add(self, name: str, kind: str, number: float) -> None:
        for side, implied in KINDS[kind].items():
            if implied is None:
                self._stated[name, side] = number
            else:
                self._implied[name, side] = implied

    def with_only_a_negative_upper(self) -> list[str]:
        negative = (name for (name, side), number in self._stated.items() if side == "UP" and number < 0)
        return [
            name
            for name in negative
            if (name, "LO") not in self._stated and (name, "LO") not in self._implied
        ]

    def of(self, name: str, *, integer: bool) -> tuple[float, float]:
        """By convention, an integer with no bounds is binary, and a negative UP alone removes the 0."""
        lower = self._stated.get((name, "LO"), self._implied.get((name, "LO")))
        upper = self._stated.get((name, "UP"), self._implied.get((name, "UP")))
        if upper is None:
            upper = 1 if integer and lower is None else math.inf
        if lower is None:
            lower = -math.inf if upper < 0 else 0
        return lower, upper
