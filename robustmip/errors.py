"""The errors that the library raises, in the shape that the HTTP API reports them."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

MAX_FAULTS = 20
MAX_WARNINGS = 20
MAX_WARNING_LENGTH = 1000
_MAX_QUOTED = 80
_MAX_NAMES = 5
_MAX_CANDIDATES = 20_000
_NAMED_ITEMS = {
    "variables": "the variable",
    "constraints": "the constraint",
    "parameters": "the parameter",
    "sides": "the side of",
    "budgets": "the budget",
    "groups": "the group",
    "recourse": "the recourse",
}


class RobustMipError(Exception):
    """The base of every error that robustmip raises on purpose."""


@dataclass(frozen=True)
class Fault:
    """One thing to change in a request: where it is (a JSON pointer), and what is wrong."""

    pointer: str
    detail: str


class InvalidRequest(RobustMipError, ValueError):
    """Input that cannot be solved as given. ``code`` is stable; ``detail`` says what to change."""

    def __init__(self, code: str, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(code, detail, tuple(errors))
        self.code = code
        self.detail = detail
        self.errors = tuple(errors)

    def __str__(self) -> str:
        return self.detail

    @classmethod
    def of(cls, code: str, faults: Iterable[Fault]) -> "InvalidRequest":
        """The error for one or more faults. Only the first few are drawn from ``faults``."""
        listed = list(islice(faults, MAX_FAULTS))
        first = listed[0]
        detail = f"{first.pointer}: {first.detail}" if first.pointer else first.detail
        if len(listed) > 1:
            detail += " (more are listed in errors)"
        return cls(code, detail, listed)

    @classmethod
    def at(cls, code: str, where: str, detail: str) -> "InvalidRequest":
        """The error for one fault at the JSON pointer ``where``."""
        return cls.of(code, [Fault(where, detail)])


class SolverError(RobustMipError):
    """A solver failed, and left neither a plan nor a proof."""


def _printable(text: str, length: int) -> str:
    short = text if len(text) <= length else text[:length] + "…"
    return short.encode(errors="backslashreplace").decode()


def pointer(*path: str | int) -> str:
    """The RFC 6901 pointer to ``path``."""
    return "".join("/" + _printable(str(part), 500).replace("~", "~0").replace("/", "~1") for part in path)


def quote(text: str) -> str:
    """A user's text as a message shows it: quoted, escaped and cut to a readable length."""
    return repr(_printable(text, _MAX_QUOTED))


def quote_some(names: Sequence[str]) -> str:
    """The first few, quoted, and how many more there are."""
    more = f" and {len(names) - _MAX_NAMES:,} more" if len(names) > _MAX_NAMES else ""
    return ", ".join(map(quote, names[:_MAX_NAMES])) + more


def whose(part: object, item: object) -> str:
    """A clause that names an item of a request's list ``part``, for a user who has never seen that list."""
    if not isinstance(part, str) or part not in _NAMED_ITEMS or not isinstance(item, Mapping):
        return ""
    name, terms = item.get("name") or item.get("match"), item.get("terms")
    if name and isinstance(name, str):
        return f" ({_NAMED_ITEMS[part]} {quote(name)})"
    if part == "constraints" and terms and isinstance(terms, Mapping):
        return f" (the constraint on {', '.join(quote(str(each)) for each in islice(terms, 3))})"
    return ""


def large_share_warning(share: float, owner: str) -> str:
    """For a ``relative`` above 1, which is more often a percentage or an amount."""
    return (
        f"The relative deviation of {owner} is a share, so {share:g} means {100 * share:,g}%. "
        f"For {share:g}%, give {share / 100:g}."
    )


def suggest(name: str, known: Iterable[str]) -> str:
    """A clause that names the nearest of ``known``, or nothing where none is near."""
    wanted = name[:_MAX_QUOTED].strip().casefold()
    folded = {candidate[:_MAX_QUOTED].casefold(): candidate for candidate in known}
    candidates = list(folded)
    if len(candidates) > _MAX_CANDIDATES:
        # Comparing with every name of a large model takes seconds; a typo mostly keeps one end intact.
        ends = (c for c in candidates if c[-3:] == wanted[-3:] or c[:-2] == wanted[:-2])
        candidates = list(islice(ends, _MAX_CANDIDATES))
    near = [wanted] if wanted in folded else difflib.get_close_matches(wanted, candidates, n=1, cutoff=0.5)
    return f"; did you mean {quote(folded[near[0]])}?" if near else ""
