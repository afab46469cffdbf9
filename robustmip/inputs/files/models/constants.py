"""Writers that keep an objective's constant in a made-up variable, which must not become uncertain."""

from typing import Any

_STAND_INS = {"ONE_VAR_CONSTANT": 1, "Constant": 1, "__dummy": 0}
"""Those of Pyomo, of OR-Tools and Gurobi, and of PuLP, each with the value that it is fixed at."""


def fold_constants(problem: dict[str, Any]) -> None:
    """Moves each stand-in that is really fixed into the objective's offset and the rows' sides."""
    for variable in [variable for variable in problem["variables"] if variable["name"] in _STAND_INS]:
        name = variable["name"]
        value = _STAND_INS[name]
        fixing = [
            row for row in problem["constraints"] if row["terms"] == {name: 1} and _is_fixed(row, value)
        ]
        allowed = (variable["lower"] or 0) <= value and (
            variable["upper"] is None or variable["upper"] >= value
        )
        if len(problem["variables"]) == 1 or not (_is_fixed(variable, value) or (fixing and allowed)):
            continue
        problem["variables"].remove(variable)
        problem["objective"]["offset"] += value * problem["objective"]["terms"].pop(name, 0)
        for row in fixing[:1]:
            problem["constraints"].remove(row)
        for row in problem["constraints"]:
            shift = value * row["terms"].pop(name, 0)
            row.update({side: row[side] - shift for side in ("lower", "upper") if row[side] is not None})


def _is_fixed(bounded: dict[str, Any], value: float) -> bool:
    return bounded["lower"] == bounded["upper"] == value
