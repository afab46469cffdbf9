"""Every check of a request's meaning, made before any work is queued. Nothing here loads a solver."""

import numpy as np

from robustmip import formulations
from robustmip.catalogue import BACKENDS, DEFAULT_MAX_FORMULATION_SIZE, FORMULATIONS
from robustmip.errors import InvalidRequest, pointer, quote
from robustmip.model.normal.robust import RobustModel
from robustmip.model.stated.nominal import NominalProblem
from robustmip.schema import FrontierRequest, Options, Request


def admit(
    request: Request | FrontierRequest, *, max_formulation_size: int = DEFAULT_MAX_FORMULATION_SIZE
) -> RobustModel:
    """The request's model (a frontier's at its least budget), or ``InvalidRequest``."""
    if isinstance(request, FrontierRequest):
        uncertainty = request.uncertainty.at(request.uncertainty.ends[0])
    else:
        uncertainty = request.uncertainty
    model = RobustModel.of(NominalProblem.of(request.problem), uncertainty)
    options = request.options
    if options.hint:
        model.nominal.vector(options.hint, ("options", "hint"))
    if options.formulation != "auto":
        _check_applies(model, options.formulation, pointer("options", "formulation"))
    if isinstance(options.lp_bounds, list):
        for index, name in enumerate(options.lp_bounds):
            _check_applies(model, name, pointer("options", "lp_bounds", index))
    _check_backend(model, options)
    if options.formulation != "auto":
        _check_size(model, options.formulation, max_formulation_size)
    return model


def _not_binary(model: RobustModel) -> str:
    return quote(
        model.nominal.names[model.deviations.variable[model.deviation_of[np.argmin(model.sets.binary)]]]
    )


def _check_applies(model: RobustModel, name: str, where: str) -> None:
    formulation = FORMULATIONS[name]
    if not formulations.applies(name, model):
        if model.sets.binary.all():
            cause = "the objective's own set to be the only one, with no groups and no uncertain rows"
        else:
            cause = f"every uncertain variable to be binary, and {_not_binary(model)} is not"
        detail = f"{name} needs {cause}; use {formulation.otherwise}" + " or auto" * where.endswith(
            "formulation"
        )
        raise InvalidRequest.at("formulation_not_applicable", where, detail)


def _check_backend(model: RobustModel, options: Options) -> None:
    if options.backend == "auto" or BACKENDS[options.backend].takes_continuous:
        return
    formulation = FORMULATIONS.get(options.formulation)
    if not model.milp.integer.all():
        name = model.nominal.names[np.argmin(model.milp.integer)]
        cause = f"{quote(name)} is continuous"
    elif formulation and formulation.fractional_with_integers and not model.sets.binary.all():
        cause = (
            f"{options.formulation} needs fractional columns for the uncertain integer {_not_binary(model)}"
        )
    else:
        return
    detail = f"{options.backend} takes only integer variables, and {cause}; use scip"
    raise InvalidRequest.at("backend_not_applicable", pointer("options", "backend"), detail)


def _check_size(model: RobustModel, name: str, limit: int) -> None:
    size = formulations.nonzeros(name, model)
    if size > limit:
        detail = (
            f"{name} would have {size:,} non-zeros for this model, past the limit of {limit:,}; "
            "use auto, which builds no large model"
        )
        raise InvalidRequest.at("formulation_too_large", pointer("options", "formulation"), detail)
