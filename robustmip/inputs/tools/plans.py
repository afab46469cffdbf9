"""A result's plan, back in the modelling tool."""

from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools import adapter_for
from robustmip.inputs.tools.naming import Names
from robustmip.schema import FrontierResult, Job, Result
from robustmip.schema.results import FrontierPoint


def apply(result: Result | FrontierPoint | Job, model: Any) -> dict[Any, float] | None:
    """Puts the plan of a result, a job or a frontier's point into the model that ``from_model`` was given.

    It goes where the tool's own solve would leave it. A MathOpt model holds no values, so for one of those
    the plan is returned, as ``{variable: value}``.
    """
    answer = result.result if isinstance(result, Job) else result
    if isinstance(answer, FrontierResult):
        raise InvalidRequest("invalid_request", "A frontier has many plans; give one of its points.")
    if answer is None or answer.objective is None:
        status = getattr(answer or result, "status", None)
        raise InvalidRequest("invalid_request", f"There is no plan to apply: the status is {status}.")
    adapter = adapter_for(model)
    names = Names(adapter, adapter.columns(), "variable").names
    if unknown := sorted(answer.values.keys() - set(names)):
        detail = f"The plan is not this model's, which has no variable {quote(unknown[0])}."
        raise InvalidRequest("unknown_variable", detail)
    values = [float(answer.values.get(name, 0)) for name in names]
    return adapter.put(values, optimal=isinstance(answer, Result) and answer.status == "optimal")
