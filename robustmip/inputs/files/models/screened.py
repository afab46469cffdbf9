"""A model file after screening: a text that HiGHS reads faithfully, and what that text leaves out.

HiGHS misreads some names (``NAME``, ``x[1]``) and drops very small coefficients. So the screened text
calls column 7 ``c7`` and row 7 ``r7``, and gives each tiny coefficient a column of its own, ``t7``.
"""

import difflib
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.files.part import MODEL

SMALLEST = 1e-12
"""HiGHS drops coefficients of this size and below."""
LARGEST = 1e15
INFINITE_BOUND = 1e20
_MOST_STRAYS, _MOST_FAMILIES = 10, 10_000
"""To compare more would slow the reading of a large file."""

QUADRATIC = "quadratic terms"
SEMI_CONTINUOUS = "semi-continuous variables"
SOS = "SOS constraints"
INDICATORS = "indicator constraints"
GENERAL = "general (nonlinear, logical or piecewise-linear) constraints"
USER_CUTS = "user cuts"


@dataclass
class Screened:
    format: Literal["mps", "lp"]
    text: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    """From each variable's name to its alias, in the order of their numbers."""
    rows: list[str | None] = field(default_factory=list)
    objective: str | None = None
    """Its name."""
    integers: set[str] = field(default_factory=set)
    binaries: set[str] = field(default_factory=set)
    """The variables declared binary, which stay so whatever their bounds."""
    tiny: list[tuple[str, float]] = field(default_factory=list)
    """The variable and the coefficient that each ``t`` column stands for."""
    constant: float = 0.0
    """What the objective has beyond the text."""
    negated: bool = False
    """Whether the text has each cost with the wrong sign."""
    left_sides: dict[str, tuple[bool, float]] = field(default_factory=dict)
    """For the alias of each LP row with two sides: whether the first is the lower one, and its value."""
    unused: set[str] = field(default_factory=set)
    """The variables that only get a bound or a type."""

    def column(self, name: str) -> str:
        return self.columns.setdefault(name, f"c{len(self.columns)}")

    def unused_column(self, name: str) -> str:
        self.unused.add(name)
        return self.column(name)

    def doubt_unused(self) -> None:
        """Writers list the unused members of a family. A name that is one of a kind may be a slip."""
        if not self.unused:
            return
        used = {_family(name): name for name in self.columns if name not in self.unused}
        strays = Counter(_family(name) for name in self.unused)
        for name in sorted(each for each in self.unused if _family(each) not in used)[:_MOST_STRAYS]:
            near = difflib.get_close_matches(_family(name), islice(used, _MOST_FAMILIES), 1, 0.8)
            if near and strays[_family(name)] == 1:
                detail = f"gives {quote(name)} a bound or a type, but no row and no objective has it"
                MODEL.doubt("unused", f"{detail}; did you mean a name such as {quote(used[near[0]])}?")

    def rename(self, final: Callable[[str], str]) -> None:
        self.columns = {final(name): alias for name, alias in self.columns.items()}
        self.integers, self.binaries = set(map(final, self.integers)), set(map(final, self.binaries))
        self.unused = set(map(final, self.unused))
        self.tiny = [(final(name), coefficient) for name, coefficient in self.tiny]

    def tiny_column(self, name: str, coefficient: float) -> str:
        self.tiny.append((name, coefficient))
        return f"t{len(self.tiny) - 1}"

    def misspelling(self, name: str) -> str | None:
        """For a new name that only gets a bound or a type: why it cannot be meant as an unused variable."""
        meant = self._loosely.get(name.strip(",;.").casefold())
        if meant is None and "," in name and all(part in self.columns for part in name.split(",") if part):
            return f"unknown variable {quote(name)}; put spaces between names, not commas"
        return meant and f"unknown variable {quote(name)}; did you mean {quote(meant)}?"

    @cached_property
    def _loosely(self) -> dict[str, str]:
        return {name.casefold(): name for name in self.columns}


def _family(name: str) -> str:
    """The name without its index: ``ship`` for ``ship(York)``, ``ship_York`` and ``ship12``."""
    return re.split(r"[\W\d_]", name[:100].lstrip("_"), maxsplit=1)[0]


def unsupported(content: str, line: int) -> InvalidRequest:
    detail = (
        f"{content} are not supported; a model must be linear in binary, integer and continuous variables"
    )
    return MODEL.error("unsupported_model", detail, line)


def too_large(number: str) -> str:
    return f"the coefficient {quote(number)} is too large: its size must be at most 1e15"
