"""Models straight from modelling tools. A tool is imported only when one of its models arrives."""

from importlib import import_module

from robustmip.errors import InvalidRequest
from robustmip.inputs.tools.adapter import Adapter

_ADAPTERS = {
    ("pulp.core", "LpProblem"): "pulp4_adapter",
    ("pulp", "LpProblem"): "pulp_adapter",
    ("pyomo.core.base", "BlockData"): "pyomo_adapter",
    ("pyomo.core.base", "_BlockData"): "pyomo_adapter",
    ("ortools.math_opt", "Model"): "mathopt_adapter",
    ("ortools.linear_solver.pywraplp", "Solver"): "pywraplp_adapter",
    ("ortools.linear_solver.python.model_builder", "Model"): "model_builder_adapter",
    ("ortools.sat", "CpModel"): "cp_model_adapter",
    ("gurobipy", "Model"): "gurobi_adapter",
}
"""By the package and the name of a model's class. The first that fits is taken."""


def adapter_for(model: object) -> Adapter:
    for kind in type(model).__mro__:
        for (package, name), module in _ADAPTERS.items():
            if kind.__name__ == name and f"{kind.__module__}.".startswith(f"{package}."):
                return import_module(f"{__name__}.{module}").ToolAdapter(model)
    detail = (
        f"{type(model).__module__}.{type(model).__name__} is not a model that can be read: give a PuLP "
        "LpProblem, a Pyomo ConcreteModel, a gurobipy Model, or a model of OR-Tools (MathOpt, pywraplp, "
        "model_builder or CpModel), or use read for a file."
    )
    raise InvalidRequest("unknown_format", detail)
