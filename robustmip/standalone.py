"""A request's formulation as one MILP that any solver can finish."""

from robustmip.admission import DEFAULT_MAX_FORMULATION_SIZE, admit
from robustmip.deadline import Deadline
from robustmip.formulations import FORMULATIONS
from robustmip.milp import Milp
from robustmip.problem import NominalProblem
from robustmip.root_cuts import separate_root
from robustmip.schema import Request


def standalone_milp(
    request: Request, *, max_formulation_size: int = DEFAULT_MAX_FORMULATION_SIZE
) -> tuple[NominalProblem, Milp]:
    """RP stands in for ``auto``, and RP2 comes with the root cuts that ``time_limit`` allows.

    The first columns and rows are the request's own, and its value is ``sign`` times the MILP's.
    """
    options = request.options
    model = admit(request, max_formulation_size=max_formulation_size)
    formulation = FORMULATIONS["RP" if options.formulation == "auto" else options.formulation]
    milp = formulation.build(model)
    if formulation.separator is not None:
        separate = formulation.separator(model, options.separation)
        milp = separate_root(milp, separate, Deadline.after(options.time_limit)).milp
    return model.nominal, milp
