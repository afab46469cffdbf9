import numpy as np
import pytest
from scipy.sparse import coo_array, csr_array, csr_matrix

import robustmip

KNAPSACK = {"row_upper": 2, "upper": 1, "integer": True, "sense": "maximize", "deviations": [9, 3, 1]}


@pytest.mark.parametrize(
    "matrix",
    [
        [1, 1, 1],
        np.ones((1, 3), dtype=np.int8),
        csr_matrix([[1, 1, 1]]),
        coo_array(([0.5, 0.5, 1, 1], ([0] * 4, [0, 0, 1, 2]))),
    ],
)
def test_dense_and_sparse_matrices(matrix):
    result = robustmip.solve(
        robustmip.from_arrays(np.array([12, 9, 8]), matrix, gamma=np.int64(1), **KNAPSACK)
    )
    assert (result.objective, result.values) == (14, {"x1": 1, "x2": 1})


def test_every_argument_reaches_the_request():
    request = robustmip.from_arrays(
        [1, 0, -2],
        [[1, 0, 2], [0, 1, 0]],
        row_lower=[1, -np.inf],
        row_upper=[np.inf, 5],
        lower=[0, -np.inf, 0],
        upper=[1, 4, np.inf],
        integer=[1, 0, 1],
        offset=3,
        deviations=[1, 0, 2],
        weights=2,
        budget=(0, 4),
        names=np.array(["a", "b", "c"]),
        row_names=["first", None],
        name="all",
        options={"threads": 2},
    )
    assert isinstance(request, robustmip.FrontierRequest)
    assert [tuple(dict(variable).values()) for variable in request.problem.variables] == [
        ("a", "binary", 0, 1),
        ("b", "continuous", None, 4),
        ("c", "integer", 0, None),
    ]
    assert [tuple(dict(row).values()) for row in request.problem.constraints] == [
        ("first", {"a": 1, "c": 2}, 1, None),
        (None, {"b": 1}, None, 5),
    ]
    assert dict(request.problem.objective) == {"sense": "minimize", "terms": {"a": 1, "c": -2}, "offset": 3}
    assert (request.uncertainty.weights["c"], request.name, request.options.threads) == (2, "all", 2)


def test_a_free_variable_with_no_deviation_is_certain():
    request = robustmip.from_arrays([1, 1], lower=[-3, 2], deviations=[0, 1], gamma=1)
    assert robustmip.solve(request).objective == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cost": [[1, 2, 3]]}, "cost must be a vector"),
        ({"cost": ["a", "b", "c"]}, "cost must be an array of real numbers"),
        ({"cost": [1, np.inf, 3]}, "finite"),
        ({"matrix": [[1, 1]]}, r"a column for each of 3 costs, but has shape \(1, 2\)"),
        ({"matrix": None}, "need a matrix"),
        ({"row_upper": np.inf}, "matrix needs row_lower"),
        ({"upper": [1, None, 1]}, "upper holds NaN or None"),
        ({"deviations": [1, 2]}, "deviations must be one value or a vector of 3"),
        ({"integer": [0, 1, 2]}, "semi-continuous"),
        ({"names": ["a", "b"]}, "3 names"),
        ({"names": ["a", "b", "a"]}, "'a' more than once"),
        ({"relative": 0.1}, "not both"),
        ({"gamma": None}, "exactly one of gamma and budget"),
    ],
)
def test_faults_name_the_argument(change, words):
    with pytest.raises(robustmip.InvalidRequest, match=words):
        robustmip.from_arrays(**{"cost": [12, 9, 8], "matrix": [1, 1, 1], "gamma": 1, **KNAPSACK, **change})


@pytest.mark.parametrize("form", [np.array, csr_array])
def test_uncertain_rows(form):
    request = robustmip.from_arrays(
        [3, 2],
        [[1, 1], [1, 0], [0, 1]],
        row_upper=[4, 9, 9],
        sense="maximize",
        matrix_deviations=form([[1.0, 0], [0, 0], [0, 0]]),
        side_deviations=[0, 0, 6],
        row_gamma=[1, 1, 0.5],
        row_names=[None, "row0", "own"],
    )
    assert [(entry.name, entry.gamma) for entry in request.uncertainty.constraints] == [
        ("row0_", 1),
        ("own", 0.5),
    ]
    assert robustmip.solve(request).objective == pytest.approx(8)
    with pytest.raises(robustmip.InvalidRequest, match="the matrix's shape"):
        robustmip.from_arrays([1], [[1]], row_upper=1, matrix_deviations=[[1], [1]], risk=0.1)


def test_parameters_and_recourse_go_by_the_names():
    later = {"sides": [{"name": "demand", "up": 2}], "recourse": [{"name": "x1", "observes": ["demand"]}]}
    request = robustmip.from_arrays(
        [3, 5], [1, 1], row_lower=10, row_upper=10, row_names=["demand"], gamma=1, **later
    )
    assert robustmip.solve(request).objective == pytest.approx(40)
