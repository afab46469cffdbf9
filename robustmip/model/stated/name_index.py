"""Finds the names that fit a pattern without trying each, so that many patterns take about linear time."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from robustmip.deadline import while_awaited
from robustmip.model.milp import Indices

_SCANS = 8
"""How often all names may be tried before the windows are sorted, which costs about as much."""
_WINDOW = 8
"""Bytes, which make one integer."""
_EDGE = b"\xff"
"""Stands before and after each name. No text has it in UTF-8."""


class NameIndex:
    """Names that start alike are neighbours once sorted, which settles a pattern such as ``ship_*``.

    For ``*_York_*``, it sorts every window of 8 bytes in the names, and tries only those names that hold the
    pattern's rarest window.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._order = np.array(sorted(range(len(names)), key=names.__getitem__), dtype=int)
        self._sorted = [names[place] for place in self._order.tolist()]
        self._tried = 0

    def fitting(self, pattern: str) -> Indices:
        """Their places, in any order. Only ``*`` is special."""
        first, *rest = pattern.split("*")
        start = bisect_left(self._sorted, first)
        end = bisect_right(self._sorted, first, start, key=lambda name: name[: len(first)] if rest else name)
        places = self._order[start:end]
        if not any(rest):
            return places
        if self._tried > _SCANS * len(self._names):
            places = min(places, self._holding_rarest_window(pattern), key=len)
        self._tried += len(places)
        candidates = while_awaited(np.unique(places).tolist())
        return np.array([place for place in candidates if _fits(self._names[place], first, rest)], dtype=int)

    def _holding_rarest_window(self, pattern: str) -> Indices:
        pieces = (_EDGE + _encoded(pattern) + _EDGE).split(b"*")
        wanted = [each[at : at + _WINDOW] for each in pieces for at in range(max(len(each) - _WINDOW, 0) + 1)]
        windows, owners = self._windows
        # A piece that is shorter than a window may go on with anything.
        least, most = (
            np.frombuffer(b"".join(each.ljust(_WINDOW, filler) for each in wanted), ">u8").astype(np.uint64)
            for filler in (b"\x00", b"\xff")
        )
        starts, ends = np.searchsorted(windows, least), np.searchsorted(windows, most, side="right")
        rarest = np.argmin(ends - starts)
        return owners[starts[rarest] : ends[rarest]]

    @cached_property
    def _windows(self) -> tuple[NDArray[np.uint64], Indices]:
        """In rising order, and the place of the name in which each starts."""
        texts = [_EDGE + _encoded(name) for name in self._names]
        text = np.frombuffer(b"".join(texts) + _EDGE * _WINDOW, np.uint8)
        windows = sliding_window_view(text, _WINDOW)[:-1].copy().view(">u8").ravel().astype(np.uint64)
        owners = np.repeat(np.arange(len(texts)), [len(each) for each in texts])
        order = np.argsort(windows)
        return windows[order], owners[order]


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _fits(name: str, first: str, rest: list[str]) -> bool:
    """Whether it starts with ``first``, has each of ``rest`` in turn, and ends with the last.

    A regex would backtrack.
    """
    at = len(first)
    for piece in rest[:-1]:
        if (at := name.find(piece, at)) < 0:
            return False
        at += len(piece)
    return name.startswith(first) and name[at:].endswith(rest[-1])
