"""How a reader warns of something that the user may have meant otherwise.

Any reader calls ``doubt``. The texts end up in the request's ``warnings``, which every answer repeats.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from robustmip.errors import MAX_WARNING_LENGTH, MAX_WARNINGS

_COLLECTED: ContextVar[dict[str, str]] = ContextVar("doubts")


def doubt(kind: str, text: str) -> None:
    """Only the first of each ``kind`` is kept, so that a slip on 5,000 lines gives one warning."""
    short = text if len(text) <= MAX_WARNING_LENGTH else text[: MAX_WARNING_LENGTH - 1] + "…"
    _COLLECTED.get({}).setdefault(kind, short)


@contextmanager
def collected_doubts() -> Iterator[dict[str, str]]:
    """Gathers, by kind, those that come up within the block."""
    doubts: dict[str, str] = {}
    token = _COLLECTED.set(doubts)
    try:
        yield doubts
    finally:
        _COLLECTED.reset(token)


def with_doubts(data: dict[str, Any], doubts: dict[str, str]) -> dict[str, Any]:
    """A request's plain data with these warnings before its own. Without any it gets no such field."""
    own = data.get("warnings", [])
    if not doubts or not isinstance(own, list):
        return data
    new = [text for text in doubts.values() if text not in own]
    return data | {"warnings": [*new, *own][:MAX_WARNINGS]}
