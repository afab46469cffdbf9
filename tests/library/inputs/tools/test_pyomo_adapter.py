import pyomo.environ as pyomo
import pytest

import robustmip


def optimum(model, **uncertainty):
    return robustmip.solve(robustmip.from_model(model, **uncertainty)).objective


def plants():
    """Two plants make two goods each, worth 1 apiece, and have room for 6."""
    model = pyomo.ConcreteModel()
    model.make = pyomo.Var(["n", "s"], [1, 2], bounds=(0, 8))
    model.gain = pyomo.Objective(expr=sum(model.make.values()), sense=pyomo.maximize)
    model.room = pyomo.Constraint(["n", "s"], rule=lambda m, p: m.make[p, 1] + m.make[p, 2] <= 6)
    return model


def test_apply_leaves_what_nothing_active_uses_and_clears_duals():
    model = plants()
    model.spare, model.never = pyomo.Var(initialize=5), pyomo.Var(within=pyomo.Integers, bounds=(0.2, 0.8))
    model.earlier = pyomo.Block()
    model.earlier.stock = pyomo.Var(bounds=(9, 8))
    model.earlier.stock.set_value(7, skip_validation=True)
    model.earlier.floor = pyomo.Constraint(expr=model.earlier.stock + model.spare >= 1)
    model.earlier.deactivate()
    model.dual, model.scale = pyomo.Suffix(direction=pyomo.Suffix.IMPORT), pyomo.Suffix()
    model.dual[model.room["n"]] = model.scale[model.room["n"]] = 1
    request = robustmip.from_model(model, options={"hint": [(model.earlier.stock, 7)]}, gamma=0)
    robustmip.apply(robustmip.solve(request), model)
    assert [pyomo.value(model.gain), model.spare.value, model.earlier.stock.value] == [12, 5, 7]
    assert (model.never.value, len(model.dual), len(model.scale)) == (None, 0, 1)


def test_a_block_takes_the_variables_that_it_uses_from_outside():
    model = plants()
    model.shop = pyomo.Block([1])
    shop = model.shop[1]
    shop.sell = pyomo.Var()
    shop.stock = pyomo.Constraint(expr=shop.sell <= model.make["n", 1])
    shop.gain = pyomo.Objective(expr=3 * shop.sell, sense=pyomo.maximize)
    result = robustmip.solve(robustmip.from_model(shop, deviations=[(model.make, 1)], gamma=1))
    robustmip.apply(result, shop)
    assert (result.objective, model.make["n", 1].value, model.make["n", 2].value) == (16, 8, None)

    other = plants()
    shop.odd = pyomo.Constraint(expr=shop.sell <= other.make["n", 1])
    with pytest.raises(robustmip.InvalidRequest, match="odd' has a variable of another model"):
        optimum(shop, gamma=0)
    shop.deactivate()
    with pytest.raises(robustmip.InvalidRequest, match=r"'shop\[1\]' is deactivated"):
        optimum(shop, gamma=0)


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (lambda m: {m.room: {"deviations": [(m.make, 1)]}}, 6),
        (lambda m: {m.room: {"deviations": [(m.make, dict.fromkeys(m.make, 1))]}}, 6),
        (lambda m: [{"name": m.room[:], "deviations": [(m.make[:, :], 1)]}], 6),
        (lambda m: [{"match": "room*", "deviations": [(m.make, 1)]}], 6),
        (lambda m: [{"match": "*", "deviations": [(m.make, 1)]}, (m.room["s"], {"side": 1})], 8),
        (lambda m: [{"match": "*[s]", "side": 1}, {"match": "*", "deviations": [(m.make, 1)]}], 8),
        (lambda m: {m.room["n"]: {"deviations": [(m.make, 1)]}}, 9),
        # These can only mean that the south's goods take room in the north.
        (lambda m: {m.room["n"]: {"deviations": [(m.make["s", :], 1)]}}, 6),
        (lambda m: {m.room["n"]: {"deviations": [(m.make["s", 1], 1), (m.make["s", 2], 1)]}}, 6),
    ],
)
def test_each_row_takes_the_members_of_a_family_that_it_has(entries, expected):
    model = plants()
    assert optimum(model, constraints=entries(model), gamma=4) == pytest.approx(expected)


def test_a_family_costs_nothing_for_members_that_are_not_used():
    model = plants()
    model.hire = pyomo.Var([1, 2], bounds=(1, 2))
    model.gain.expr -= model.hire[1]
    assert optimum(model, deviations=[(model.hire, 3)], gamma=2) == pytest.approx(8)


@pytest.mark.parametrize(
    "always", [lambda m: pyomo.Constraint.Feasible, lambda m: (None, m.make["n", 1], 1e30)]
)
def test_a_row_that_always_holds_stays_so(always):
    model = plants()
    model.cap = pyomo.Constraint([1, 2], rule=lambda m, k: m.make["n", 1] <= 2 if k == 1 else always(m))
    for entries in ({model.cap: {"side": 1}}, [{"match": "cap*", "side": 1}]):
        assert optimum(model, constraints=entries, gamma=1) == pytest.approx(12)
    model.never = pyomo.Constraint(rule=lambda _: pyomo.Constraint.Infeasible)
    assert robustmip.solve(robustmip.from_model(model, gamma=0)).status == "infeasible"


@pytest.mark.parametrize(
    ("term", "terms", "offset"),
    [
        (lambda m: m.price * m.x, {"x": 4}, 0),
        (lambda m: (m.x + 1) * m.price, {"x": 4}, 4),
        (lambda m: m.x / m.price, {"x": 0.25}, 0),
        (lambda m: -m.open * m.x, {"x": -1}, 0),
        (lambda m: m.price**2 * m.x + pyomo.sqrt(m.price), {"x": 16}, 2),
        (lambda m: pyomo.Expr_if(m.open >= 1, m.price * 2, m.x * m.x), {"price": 2}, 0),
        (lambda m: (1 - m.open) * m.x**2, {}, 0),
        (lambda m: m.x**1, {"x": 1}, 0),
    ],
)
def test_a_fixed_variable_is_a_number_only_in_the_term_that_needs_it(term, terms, offset):
    model = pyomo.ConcreteModel()
    model.open, model.price, model.x = pyomo.Var(within=pyomo.Binary), pyomo.Var(), pyomo.Var()
    model.open.fix(1)
    model.price.fix(4)
    model.running = pyomo.Expression(expr=50 * model.open + term(model))
    model.cost = pyomo.Objective(expr=model.running)
    objective = robustmip.from_model(model, gamma=0).problem.objective
    assert (objective.terms, objective.offset) == ({"open": 50, **terms}, offset)


def test_slices_of_variables_and_of_numbers():
    model = plants()
    model.loss = pyomo.Param(["n", "s"], [1, 2], initialize=lambda _, plant, good: good / 4, mutable=True)
    for numbers, expected in [(0.5, [0.5, 0.5]), ({2: 0.1}, [0.1]), (model.loss["n", :], [0.25, 0.5])]:
        request = robustmip.from_model(model, deviations=[(model.make["n", :], numbers)], gamma=1)
        assert request.uncertainty.deviations == dict(
            zip(["make[n,2]", "make[n,1]"], expected[::-1], strict=False)
        )
    with pytest.raises(robustmip.InvalidRequest, match=r"make\['w', :\].* is empty"):
        optimum(model, deviations=[(model.make["w", :], 1)], gamma=1)
    with pytest.raises(robustmip.InvalidRequest, match=r"make\['n', :\].* has no index '3'"):
        optimum(model, deviations=[(model.make["n", :], {3: 1})], gamma=1)


def test_a_row_that_a_reference_lists_again_is_one_row():
    model = plants()
    model.again = pyomo.Reference(model.room[:])
    assert [row.name for row in robustmip.from_model(model, gamma=0).problem.constraints] == [
        "room[n]",
        "room[s]",
    ]


@pytest.mark.parametrize(
    ("spoil", "entry", "name"),
    [
        (lambda m: m.make["s", 2].setlb(9), {"gamma": 1}, "make[s,2]"),
        (lambda m: m.make["s", 2].setub(m.unset), {"gamma": 1}, "make[s,2]"),
        (lambda m: m.room["s"].set_value(m.make["s", 1] <= m.unset), {"gamma": 1}, "room[s]"),
        (lambda m: m.room["s"].set_value(1e18 * m.make["s", 1] <= 1), {"gamma": 1}, "room[s]"),
        (lambda m: m.room["s"].set_value(m.make["s", 1] >= 1e25), {"gamma": 1}, "room[s]"),
        (lambda m: None, {"gamma": 1, "side": -1}, "room[n]"),
        (lambda m: None, {"gamma": -1, "side": 1}, "room[n]"),
        (lambda m: None, {"side": 1}, "room[n]"),
    ],
)
def test_an_error_names_the_users_own_part(spoil, entry, name):
    model = plants()
    model.unset = pyomo.Param(mutable=True)
    spoil(model)
    with pytest.raises(robustmip.InvalidRequest) as raised:
        optimum(model, constraints={model.room: entry})
    assert repr(name) in str(raised.value)
