"""A saved plan and its rules as part of a request to evaluate."""

from typing import Any

import typer

from robustmip.errors import quote
from robustmip.inputs.files.plans.reading import SavedPlan
from robustmip.schema import EvaluateRequest, FrontierRequest, Request
from robustmip.schema.parsing import parse


def evaluation_of(data: dict[str, Any], plan: SavedPlan | None) -> EvaluateRequest:
    """Without ``plan``, ``data`` holds one."""
    if plan is None:
        return parse(EvaluateRequest, data)
    request = parse(EvaluateRequest, data | {"values": plan.values})
    recourse, later = request.uncertainty.recourse, recourse_names(request)
    missing = next((quote(name) for name in plan.recourse if name not in later), None)
    if missing or (plan.policy in ("exact", "affine") and not recourse):
        raise _fault(
            f"this plan leaves {missing or 'variables'} for later; give the --recourse it was solved with"
        )
    follows_rules = plan.policy == "affine" or any(entry.observes is not None for entry in recourse)
    policy = request.options.policy or ("affine" if follows_rules else None)
    rules = request.rules if plan.rules is None else plan.rules
    if recourse and policy == "affine" and rules is None:
        raise _fault(
            "affine rules are read only from a JSON result: solve with --output plan.json, and give that"
            + "; or give --policy exact, for the best recourse to this plan"
            * all(entry.observes is None for entry in recourse)
        )
    if policy != "affine" and plan.rules:
        _note("the file's rules are set aside, since the policy is exact")
    if any(request.values.get(name) for name in later):
        _note("the file's values of recourse variables are set aside, since those follow each scenario")
    fields = {
        "values": {name: value for name, value in request.values.items() if name not in later},
        "options": request.options.model_copy(update={"policy": policy}),
        "rules": rules if policy == "affine" else None,
    }
    return parse(EvaluateRequest, dict(request) | fields)


def recourse_names(request: Request | FrontierRequest | EvaluateRequest) -> set[str]:
    if not (entries := request.uncertainty.recourse):
        return set()
    from robustmip.model.stated.patterns import Names

    names = [variable.name for variable in request.problem.variables]
    return Names("variable", names).taken_by(entries, ("uncertainty", "recourse"))


def _note(text: str) -> None:
    typer.echo(f"Note: {text}.", err=True)


def _fault(text: str) -> typer.BadParameter:
    return typer.BadParameter(text, param_hint="--plan")
