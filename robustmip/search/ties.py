"""Among affine rules with the same worst case, those that cost least if nothing deviates.

Very many rules tie, and a solver's choice often costs as much in every scenario as in the worst.
"""

from robustmip.bounds.plain import PlainLp
from robustmip.bounds.relaxations import Relaxations
from robustmip.model.normal.parametric import ParametricModel
from robustmip.solver.run import Run

_LEAST_SECONDS = 5.0


def break_ties(run: Run, relaxations: Relaxations) -> None:
    """It keeps the plan's integers, and takes at most about as long as the search did."""
    model, plan = run.model, run.state.best
    if not isinstance(model, ParametricModel) or model.rules is None or plan is None or not run.state.proven:
        return
    lp = relaxations.plain if model.milp.is_lp else PlainLp(model.with_integers_at(plan.point))
    cost = model.fixed.milp.cost * model.column_units[: model.fixed.milp.num_columns] / model.unit
    point = lp.cheapest_optimum(cost, run.deadline.within(max(run.deadline.elapsed, _LEAST_SECONDS)))
    if point is not None:
        run.state.offer_equal(point)
