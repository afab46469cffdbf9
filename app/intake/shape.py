"""Measures JSON as it arrives. Decoding millions of empty objects would take gigabytes first."""

import codecs
import json

import numpy as np

from app.refusal import Refusal
from app.settings import Settings

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_PIECE = 2**20
_ITEM_DEPTH = 4
"""Of a variable, a row or a parameter: in a list, in the problem or its uncertainty, in the request."""
_SPARE_EFFECTS = 250_000
"""A small model may have many parameters. Room for an object at each non-zero would be no guard."""


class Shape:
    """Refuses JSON that is too deep or has too many objects. Text that is not JSON is left to the parser."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._head = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._is_json: bool | None = None
        self._in_string = self._escaped = False
        self._depth = self._items = self._objects = 0

    def feed(self, data: bytes) -> None:
        for start in range(0, len(data), _PIECE):
            if self._is_json is not False and (text := self._narrowed(data[start : start + _PIECE])):
                self._measure(text)

    def _narrowed(self, data: bytes) -> bytes:
        """In an encoding in which every byte that looks like a bracket is one."""
        if len(self._head) < 4:
            data = self._head = self._head + data
            if len(data) < 4:
                return b""
            if not (encoding := json.detect_encoding(data)).startswith("utf-8"):
                self._decoder = codecs.getincrementaldecoder(encoding)("replace")
            self._head, data = data[:4], data.removeprefix(codecs.BOM_UTF8)
        text = self._decoder.decode(data).encode() if self._decoder else data
        if self._is_json is None and (start := text.lstrip()[:1]):
            self._is_json = start in b"[{"
        return text if self._is_json else b""

    def _measure(self, text: bytes) -> None:
        text = (b"\\" * self._escaped + text).replace(b"\\\\", b"")
        self._escaped = text.endswith(b"\\")
        marks = np.frombuffer(
            text.replace(b'\\"', b"").translate(_STEPS, _NOT_STRUCTURE + b"\x01\xff"), np.int8
        )
        is_quote = marks == ord('"')
        inside = np.logical_xor.accumulate(is_quote) ^ self._in_string
        self._in_string = bool(inside[-1]) if len(inside) else self._in_string
        steps = marks[~(inside | is_quote)]
        if not len(steps):
            return
        depths = self._depth + steps.cumsum(dtype=np.int64)
        self._depth, opened = int(depths[-1]), depths[steps > 0]
        counted = self._items + np.cumsum(opened == _ITEM_DEPTH)
        in_list = counted - np.maximum.accumulate(np.where(opened < _ITEM_DEPTH, counted, 0))
        self._items, self._objects = (
            int(in_list[-1]) if len(opened) else self._items,
            self._objects + len(opened),
        )
        self._check(int(depths.max()), int(in_list.max(initial=0)))

    def _check(self, depth: int, items: int) -> None:
        settings = self._settings
        if depth > settings.max_nesting:
            detail = f"The JSON's nesting is deeper than the limit of {settings.describe('max_nesting')}."
            raise Refusal(413, "nesting_too_deep", detail)
        # A row has two objects, its entry of uncertainty three, a variable's own group or rule two more,
        # and a parameter up to five for each effect.
        effects = min(settings.max_nonzeros, _SPARE_EFFECTS)
        most = 3 * settings.max_variables + 5 * settings.max_constraints + 5 * effects + 100
        longest = 1.1 * max(settings.max_variables, settings.max_constraints, effects) + 1000
        if items > longest or self._objects > most:
            detail = (
                f"The JSON has more objects than the limits of {settings.describe('max_variables')}, "
                f"{settings.describe('max_constraints')} and {settings.describe('max_nonzeros')} allow."
            )
            raise Refusal(413, "too_many_objects", detail)
