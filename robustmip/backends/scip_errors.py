"""Any callback makes SCIP print a harmless ``SCIPcatchEvent`` error, which no parameter turns off."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import ortools

_lock = threading.Lock()
_solves: set[object] = set()


@contextmanager
def silenced() -> Iterator[None]:
    """Real errors still come back as a status. The switch is the whole process's, so the last one out
    turns it back for the caller's own SCIP."""
    with _lock:
        _solves.add(solve := object())
        for library in _libraries():
            library.SCIPmessageSetErrorPrinting(None, None)
    try:
        yield
    finally:
        with _lock:
            _solves.remove(solve)
            for library in () if _solves else _libraries():
                library.SCIPmessageSetErrorPrintingDefault()


@cache
def _libraries() -> list[ctypes.CDLL]:
    return [ctypes.CDLL(str(path)) for path in Path(ortools.__file__).parent.glob(".libs/libscip*")]
