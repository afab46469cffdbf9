"""What the benchmarks share: running cases, and printing Markdown."""

import argparse
import math
import multiprocessing
import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.library import SUITES
from robustmip.operations.preload import preload
from tests.support.generators import Data

Case = TypeVar("Case")
Found = TypeVar("Found")


def arguments(description: str | None, *, limit: float = 60) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--limit", type=float, default=limit, help="seconds for each solve")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once; at most one for each core")
    return parser


def suite_arguments(description: str | None) -> argparse.ArgumentParser:
    parser = arguments(description)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("path", type=Path, nargs="?", default=Path(), help="the suite's folder or file")
    parser.add_argument("--seed", type=int, default=1, help="0 is what the search was tuned on")
    parser.add_argument("--only", default="", help="a regular expression on names")
    return parser


def suite(given: argparse.Namespace) -> list[Data]:
    return [
        each for each in SUITES[given.suite](given.path, given.seed) if re.search(given.only, each["name"])
    ]


def run_all(work: Callable[[Case], Found], cases: Iterable[Case], jobs: int) -> list[Found]:
    """In warm processes, so that no timing includes an import."""
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=preload) as pool:
        return list(pool.map(work, cases))


def geometric_mean(numbers: Iterable[float], shift: float = 0) -> float:
    logarithms = [math.log(number + shift) for number in numbers]
    return math.exp(sum(logarithms) / len(logarithms)) - shift


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print("| " + " | ".join(header) + " |")
    print("|---" + "|--:" * (len(header) - 1) + "|")
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
    print(flush=True)
