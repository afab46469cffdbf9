import pandas as pd
import pytest
from ortools.linear_solver.python import model_builder

import robustmip


def test_series_repeated_terms_and_rows_with_no_variable():
    model = model_builder.Model()
    x = model.new_int_var_series("x", pd.Index(["a", "b"]), 0, 9)
    model.maximize(3 * x["a"] + 2 * x["b"])
    model.add(x.sum() <= 6).add_term(x["a"], 1)
    always = model.add(True)
    request = robustmip.from_model(
        model, deviations=[(x, {"b": 1})], constraints=[(always, {"side": 1})], gamma=1
    )
    plan = robustmip.apply(robustmip.solve(request), model)
    assert x.map(plan.get).tolist() == [3, 0]
    model.add(False)
    assert robustmip.solve(robustmip.from_model(model, gamma=0)).status == "infeasible"


def test_an_enforced_constraint_is_refused():
    model = model_builder.Model()
    model.add_enforced(model.new_num_var(0, 5, "y") <= 1, model.new_bool_var("x"), True)
    with pytest.raises(robustmip.InvalidRequest, match="'number 0' is an enforced"):
        robustmip.from_model(model, gamma=0)
