"""Loads and warms all solving code, so that a process forked afterwards starts at full speed."""

from robustmip import backends
from robustmip.catalogue import BACKENDS
from robustmip.operations.solve import solve

_SMALL_REQUEST = {
    "problem": {
        "variables": [{"name": name, "type": "binary"} for name in "abc"],
        "objective": {"sense": "maximize", "terms": {"a": 5, "b": 4, "c": 3}},
        "constraints": [{"terms": {"a": 4, "b": 3, "c": 2}, "upper": 6}],
    },
    "uncertainty": {"deviations": {"a": 3, "b": 1}, "gamma": 1, "constraints": [{"match": "*", "side": 0.5}]},
}


def preload() -> None:
    """Starts no thread: a fork would not carry it over. An optional back end loads when it is asked for."""
    for name, backend in BACKENDS.items():
        if not backend.extra:
            backends.load(name)
    solve(_SMALL_REQUEST)
