"""Requests from a folder of model files, with the uncertainty that it lists or with one drawn here."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from robustmip.inputs.files import read_data
from tests.support.generators import Data


def listed(folder: Path, only: str = "") -> Iterator[tuple[Data, float | None]]:
    """Each row of ``optima.tsv`` (columns ``model``, ``uncertainty``, ``optimum``), with its optimum."""
    with (folder / "optima.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            name = Path(row["uncertainty"]).stem
            if re.search(only, name):
                files = ((folder / row[part]).read_bytes() for part in ("model", "uncertainty"))
                yield read_data(next(files), next(files), name=name), float(row["optimum"])


def drawn(folder: Path, seed: int, only: str = "") -> Iterator[tuple[Data, float | None]]:
    """Every MPS file. Its binaries with a cost, or failing those all variables that can be, may worsen by
    10% to 200%, and gamma is drawn from 0.2 to 1.2 times the root of their number."""
    for path in sorted(folder.glob("*.mps*")):
        name = f"{path.name.split('.')[0]}-{seed}"
        if not re.search(only, name):
            continue
        request = read_data(path.read_bytes(), gamma=0, name=name)
        costs, generator = (
            request["problem"]["objective"]["terms"],
            np.random.default_rng([seed, *name.encode()]),
        )
        priced = [
            v for v in request["problem"]["variables"] if costs.get(v["name"]) and v.get("lower", 0) == 0
        ]
        chosen = [variable for variable in priced if variable["type"] == "binary"] or priced
        deviations = {v["name"]: round(abs(costs[v["name"]]) * generator.uniform(0.1, 2), 2) for v in chosen}
        gamma = round(generator.uniform(0.2, 1.2) * len(chosen) ** 0.5, 1)
        yield request | {"uncertainty": {"deviations": deviations, "gamma": gamma}}, None
