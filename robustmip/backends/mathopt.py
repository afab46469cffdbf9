"""Calls OR-Tools' MathOpt through its protocol buffers: its Python model costs a call a coefficient."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from math import inf
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter
from pybind11_abseil.status import StatusNotOk
from scipy.sparse import csr_array

from robustmip.backends.protocol import Outcome, Task
from robustmip.deadline import Deadline
from robustmip.errors import SolverError
from robustmip.milp import Floats, Milp

_POLL_SECONDS = 0.05
_LONGEST_SECONDS = 1e9
_CLOSED_AT_CUTOFF = "primal feasible solution expected, but not found"
"""SCIP counts the cutoff as a solution's value, and says optimal once its bound is within the gap of it.
MathOpt then fails with this message, since it has no solution to return."""
_NO_SOLUTION = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)
_LIMITS = (result_pb2.TERMINATION_REASON_FEASIBLE, result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND)


def parameters(task: Task) -> Any:
    """The parameters that every solver takes."""
    common = parameters_pb2.SolveParametersProto(
        relative_gap_tolerance=task.relative_gap, absolute_gap_tolerance=0
    )
    common.time_limit.FromTimedelta(timedelta(seconds=min(task.deadline.remaining, _LONGEST_SECONDS)))
    return common


def solve(milp: Milp, task: Task, name: str, solver_type: int, settings: Any, *, at_nodes: bool) -> Outcome:
    """Solves with callbacks at each solution and, if ``at_nodes``, at each node's LP."""
    events = callback_pb2.CallbackRegistrationProto(
        request_registration=[callback_pb2.CALLBACK_EVENT_MIP_SOLUTION]
    )
    events.mip_solution_filter.skip_zero_values = True
    if at_nodes:
        events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP_NODE)
        events.add_cuts = task.separate is not None
        events.mip_node_filter.filter_by_ids = task.separate is None
    failures: list[BaseException] = []
    nodes = 0

    def callback(state: Any) -> Any:
        nonlocal nodes
        nodes = max(nodes, state.mip_stats.explored_nodes)
        reply = callback_pb2.CallbackResultProto()
        try:
            _handle(state, reply, milp.num_columns, task)
        except BaseException as failure:  # It must not unwind through the solver.
            failures.append(failure)
            reply.terminate = True
        return reply

    model = _model(milp)
    try:
        with _interrupter(task.deadline) as interrupter:
            result = solver.solve(
                model,
                solver_type,
                parameters_pb2.SolverInitializerProto(),
                settings,
                model_parameters_pb2.ModelSolveParametersProto(),
                None,
                events,
                callback,
                interrupter,
            )
    except StatusNotOk as error:
        if task.cutoff < inf and _CLOSED_AT_CUTOFF in error.message and not failures:
            return Outcome(
                bound=task.cutoff - task.relative_gap * abs(task.cutoff), complete=True, nodes=nodes
            )
        raise SolverError(f"{name} failed: {error.message}") from None
    if failures:
        raise failures[0]
    return _outcome(result, milp, task, name)


def _model(milp: Milp) -> Any:
    model = model_pb2.ModelProto()
    variables, rows, matrix = model.variables, model.linear_constraints, model.linear_constraint_matrix
    variables.ids.extend(range(milp.num_columns))
    variables.lower_bounds.extend(milp.lower.tolist())
    variables.upper_bounds.extend(milp.upper.tolist())
    variables.integers.extend(milp.integer.tolist())
    model.objective.offset = milp.offset
    priced = np.flatnonzero(milp.cost)
    model.objective.linear_coefficients.ids.extend(priced.tolist())
    model.objective.linear_coefficients.values.extend(milp.cost[priced].tolist())
    rows.ids.extend(range(milp.num_rows))
    rows.lower_bounds.extend(milp.row_lower.tolist())
    rows.upper_bounds.extend(milp.row_upper.tolist())
    entries = milp.matrix.sorted_indices().tocoo()
    matrix.row_ids.extend(entries.row.tolist())
    matrix.column_ids.extend(entries.col.tolist())
    matrix.coefficients.extend(entries.data.tolist())
    return model


def _dense(sparse: Any, width: int) -> Floats:
    vector = np.zeros(width)
    vector[list(sparse.ids)] = list(sparse.values)
    return vector


def _handle(state: Any, reply: Any, width: int, task: Task) -> None:
    if state.event == callback_pb2.CALLBACK_EVENT_MIP_SOLUTION:
        task.on_solution(_dense(state.primal_solution_vector, width))
        return
    if state.mip_stats.HasField("dual_bound") and abs(state.mip_stats.dual_bound) < 1e20:
        task.on_bound(min(state.mip_stats.dual_bound, task.cutoff))
    if task.separate is not None and state.primal_solution_vector.ids:
        _add_cuts(reply.cuts.add, task.separate(_dense(state.primal_solution_vector, width)))


def _add_cuts(add: Callable[..., Any], cuts: csr_array) -> None:
    for start, end in zip(cuts.indptr, cuts.indptr[1:], strict=False):
        terms = {"ids": cuts.indices[start:end].tolist(), "values": cuts.data[start:end].tolist()}
        add(linear_expression=terms, lower_bound=-inf, upper_bound=0)


@contextmanager
def _interrupter(deadline: Deadline) -> Iterator[Any]:
    if deadline.cancel is None:
        yield None
        return
    interrupter, done = PySolveInterrupter(), threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if deadline.passed:
                interrupter.interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield interrupter
    finally:
        done.set()
        watcher.join()


def _outcome(result: Any, milp: Milp, task: Task, name: str) -> Outcome:
    termination, nodes = result.termination, result.solve_stats.node_count
    if termination.reason in _NO_SOLUTION or termination.limit == result_pb2.LIMIT_CUTOFF:
        return Outcome(bound=task.cutoff, complete=True, nodes=nodes)
    optimal = termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
    if termination.limit == result_pb2.LIMIT_MEMORY:
        raise MemoryError(f"{name} ran out of memory")
    if not optimal and termination.reason not in _LIMITS:
        raise SolverError(f"{name} failed: {result_pb2.TerminationReasonProto.Name(termination.reason)}.")
    bound = min(termination.objective_bounds.dual_bound, task.cutoff)
    solutions = [found.primal_solution for found in result.solutions if found.HasField("primal_solution")]
    return Outcome(
        bound=bound,
        solution=_dense(solutions[0].variable_values, milp.num_columns) if solutions else None,
        complete=optimal or bound >= task.enough(),
        nodes=nodes,
    )
