"""gurobipy's ``Model``."""

from collections.abc import Hashable, Mapping
from typing import Any

import gurobipy

from robustmip.inputs.tools.adapter import (
    ONE_OBJECTIVE,
    REMOVED,
    WITH_BINARIES,
    Adapter,
    Column,
    Linear,
    Row,
    unsupported,
)

_ARRAYS = (gurobipy.MVar, gurobipy.MConstr)
_SEMI = {"S": "is semi-continuous", "N": "is semi-integer"}


class ToolAdapter(Adapter):
    """Gurobi holds a range as an equation with a variable of its own. Here it is a range again."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        model.update()
        self._rows = model.getConstrs()
        self._slacks = dict(filter(None, map(self._as_slack, model.getVars())))
        hidden = set(map(id, self._slacks.values()))
        self._variables = [each for each in model.getVars() if id(each) not in hidden]

    def columns(self) -> list[Column]:
        return list(map(_column, self._variables))

    def linear(self) -> Linear:
        self._refuse_other_parts()
        return Linear(
            name=self.model.ModelName or None,
            maximize=self.model.ModelSense == gurobipy.GRB.MAXIMIZE,
            terms=[(id(each), each.Obj) for each in self._variables],
            offset=self.model.ObjCon,
            rows=list(map(self._row, self._rows)),
        )

    def put(self, values: list[float], *, optimal: bool) -> dict[Any, float]:
        """Only Gurobi can set ``X``. An earlier one is dropped, so that it cannot pass for this plan."""
        self.model.reset()
        self.model.setAttr("Start", self._variables, values)
        for slack in self._slacks.values():
            slack.Start = gurobipy.GRB.UNDEFINED
        self.model.update()
        return dict(zip(self._variables, values, strict=True))

    def keys(self, item: Any) -> list[Hashable]:
        held = item.tolist() if isinstance(item, _ARRAYS) else item
        return list(map(id, held)) if isinstance(held, list) else [id(held)]

    def is_spare(self, item: Any, kind: str) -> bool:
        wanted = gurobipy.Var if kind == "variable" else gurobipy.Constr
        return isinstance(item, wanted) and self.why_absent(item) is not None

    def why_absent(self, item: Any) -> str | None:
        # Its index is negative, but so is that of one which another model has not taken in yet.
        is_removed = isinstance(item, gurobipy.Var | gurobipy.Constr) and str(item).endswith("*Removed*>")
        return REMOVED if is_removed and item.index < 0 else None

    def is_component(self, item: Any) -> bool:
        return isinstance(item, _ARRAYS)

    def members(self, item: Any) -> Mapping[Any, Any] | None:
        if isinstance(item, _ARRAYS):
            return super().members(item.tolist()) if item.shape else None
        return super().members(item)

    def _refuse_other_parts(self) -> None:
        model = self.model
        for row in model.getQConstrs():
            raise unsupported("constraint", row.QCName, "is quadratic")
        for row in model.getGenConstrs():
            raise unsupported("constraint", row.GenConstrName, "is a general constraint", WITH_BINARIES)
        # Older releases lack this attribute, and IsNLP.
        if getattr(model, "NumNLConstrs", 0):
            raise unsupported("constraint", model.getNLConstrs()[0].NLCName)
        if model.NumSOS:
            raise unsupported("model", model.ModelName, "has an SOS constraint", WITH_BINARIES)
        if model.NumObj > 1 or model.IsMultiObj:
            cure = f"{ONE_OBJECTIVE} Set NumObj to 0, call update, and then setObjective."
            raise unsupported("model", model.ModelName, "has objectives from setObjectiveN", cure)
        if model.NumQNZs:
            raise unsupported("objective", None, "is quadratic")
        if getattr(model, "IsNLP", 0):
            raise unsupported("objective", None)
        if model.NumPWLObjVars:
            name = next(each.VarName for each in model.getVars() if model.getPWLObj(each))
            raise unsupported("cost of", name, "is piecewise linear", WITH_BINARIES)
        if model.NumScenarios:
            raise unsupported("model", model.ModelName, "has scenarios", "Give its singleScenarioModel().")
        if model.Params.LazyConstraints:
            cure = "Add those constraints to the model, and set Params.LazyConstraints to 0."
            raise unsupported("model", model.ModelName, "expects constraints from a callback", cure)

    def _as_slack(self, variable: Any) -> tuple[int, Any] | None:
        """The key of a range and the variable, if Gurobi added it for that range."""
        name = variable.VarName.removeprefix("MPS_")
        if not name.startswith("Rg") or variable.VType != "C" or variable.Obj or variable.LB:
            return None
        column = self.model.getCol(variable)
        if column.size() != 1 or abs(column.getCoeff(0)) != 1:
            return None
        row = column.getConstr(0)
        return (id(row), variable) if row.Sense == "=" and name == f"Rg{row.ConstrName}" else None

    def _row(self, row: Any) -> Row:
        body, side = self.model.getRow(row), row.RHS
        terms: dict[Hashable, float] = {id(body.getVar(at)): body.getCoeff(at) for at in range(body.size())}
        lower, upper = None if row.Sense == "<" else side, None if row.Sense == ">" else side
        if (slack := self._slacks.get(id(row))) is not None:
            # The slack's UB is negative if the range was given with its lower side above its upper.
            sign = terms.pop(id(slack))
            lower, upper = (side - slack.UB, side) if sign > 0 else (side, side + slack.UB)
        return Row(id(row), row.ConstrName, list(terms.items()), lower, upper)


def _column(variable: Any) -> Column:
    kind, lower, upper = variable.VType, variable.LB, variable.UB
    if kind in _SEMI:
        raise unsupported("variable", variable.VarName, _SEMI[kind], WITH_BINARIES)
    if kind == "B":
        lower, upper = max(lower, 0), min(upper, 1)
    return Column(id(variable), variable.VarName, kind != "C", lower, upper)
