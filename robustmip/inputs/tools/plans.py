"""A result's plan, back in the modelling tool."""

from typing import Any

from robustmip.errors import InvalidRequest, quote
from robustmip.inputs.tools import adapter_for
from robustmip.inputs.tools.naming import Names
from robustmip.schema import Evaluation, FrontierResult, Job, Result
from robustmip.schema.results import FrontierPoint

_ANSWERS = (Result, FrontierPoint, Job, FrontierResult, Evaluation)
_ROUNDING = 1e-5
"""A plan that was typed or printed has about six digits."""


def apply(
    result: Result | FrontierPoint | Job, model: Any, *, evaluation: Evaluation | None = None
) -> dict[Any, float] | None:
    """Puts the plan of a result, a job or a frontier's point into the model that ``from_model`` was given.

    It goes where the tool's own solve would leave it. Where a model cannot be given a solution (MathOpt,
    model_builder, CpModel, gurobipy), the plan is returned as ``{variable: value}``; gurobipy also gets it
    in ``Start``, and loses an earlier ``X``. Recourse gets its values in the result's worst scenario, or in
    the scenario of an ``evaluation`` of that plan.
    """
    if not isinstance(result, _ANSWERS):
        detail = (
            "The result comes first: call apply(result, model)."
            if isinstance(model, _ANSWERS)
            else f"apply(result, model) takes what solve gives, and this is a {type(result).__name__}."
        )
        raise InvalidRequest("invalid_request", detail)
    answer = _with_a_plan(result)
    plan = {**answer.values, **(answer.recourse if evaluation is None else _recourse_in(evaluation, answer))}
    adapter = adapter_for(model)
    names = Names(adapter, adapter.columns(), "variable").names
    if unknown := sorted(plan.keys() - set(names)):
        detail = f"The plan is not this model's, which has no variable {quote(unknown[0])}."
        raise InvalidRequest("unknown_variable", detail)
    values = [float(plan.get(name, 0)) for name in names]
    return adapter.put(values, optimal=isinstance(answer, Result) and answer.status == "optimal")


def _with_a_plan(result: Result | FrontierPoint | Job | Evaluation) -> Result | FrontierPoint:
    answer = result.result if isinstance(result, Job) else result
    if isinstance(answer, Evaluation):
        detail = "An evaluation holds no plan; call apply(result, model, evaluation=evaluation)."
    elif isinstance(answer, FrontierResult):
        detail = "A frontier has many plans; give one of its points."
    elif answer is None or answer.objective is None:
        detail = f"There is no plan to apply: the status is {getattr(answer or result, 'status', None)}."
        if getattr(answer, "candidate", None) is not None:
            detail += " Its candidate is not proven to have a recourse."
    else:
        return answer
    raise InvalidRequest("invalid_request", detail)


def _recourse_in(evaluation: Evaluation, answer: Result | FrontierPoint) -> dict[str, float]:
    if evaluation.policy != answer.policy:
        detail = f"The evaluation is not this result's: its policy is {evaluation.policy}."
    elif evaluation.objective is None or not evaluation.feasible:
        detail = "There is no recourse to apply: the evaluation found none that keeps every constraint."
    elif _is_of_another_plan(evaluation, answer):
        detail = "The evaluation is of another plan than this result's. Evaluate the result's own values."
    else:
        return evaluation.recourse
    raise InvalidRequest("invalid_request", detail)


def _is_of_another_plan(evaluation: Evaluation, answer: Result | FrontierPoint) -> bool:
    if (values := evaluation.values) is not None:
        pairs = ((values.get(name, 0), answer.values.get(name, 0)) for name in values | answer.values)
        if any(abs(first - second) > _ROUNDING * max(abs(second), 1) for first, second in pairs):
            return True
    # Rules are part of a plan too. One plan has one nominal value, whatever the scenario and the budget are.
    evaluated, own = evaluation.nominal_objective, answer.nominal_objective
    if evaluated is None or own is None:
        return False
    return abs(evaluated - own) > _ROUNDING * max(abs(own), abs(answer.objective or 0), 1)
