"""From parameters to budget sets over variables that cannot be negative.

On its upper side a row loses, for each unit of gamma that is spent on parameter k, its *harm*

    w_k = max(up_k·e_k, −down_k·e_k),    where e_k is the row's exposure to k.

That is a budget set of the paper over the w_k, and the row's lower side has one with −e_k. Then:

- A row whose exposures are all constant loses a constant, which moves its side.
- A harm that is a multiple of one variable needs no column, so a binary stays a binary.
- Any other harm gets a column, which equal harms share.
- A further budget b gets a multiplier μ_b ≥ 0 at the price Γ_b, and w_k falls by the μ of its budgets. Its
  column holds the sum M_b of μ_b and the μ of the budgets around b. So w_k falls by one column, the M of its
  innermost budget, however deep the budgets nest. If a is the next budget around b, μ_b = M_b − M_a.
- In an equality, each exposure must be 0.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array, hstack, vstack

from robustmip.deadline import between_steps
from robustmip.errors import InvalidRequest
from robustmip.model.feasibility import largest_in_rows
from robustmip.model.milp import Builder, Expression, Flags, Floats, Indices, Milp
from robustmip.model.normal.budget_sets import BudgetSets
from robustmip.model.normal.of_deviations import with_one_side_each
from robustmip.model.stated.budgets import TOP, Budgets
from robustmip.model.stated.parameters import OBJECTIVE, Exposures, Parameters

_MOST_DECIMALS = 6
_LARGE_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, kw_only=True)
class Definitions:
    """Each of ``columns`` is at least ``terms·x + constant`` on its line, and a plan needs no more."""

    columns: Indices
    terms: csr_array
    constant: Floats

    def complete(self, plan: Floats) -> None:
        plan[self.columns] = 0
        np.maximum.at(plan, self.columns, self.terms @ plan[: self.terms.shape[1]] + self.constant)


@dataclass(frozen=True, kw_only=True)
class Reduction:
    milp: Milp
    sets: BudgetSets
    definitions: list[Definitions]
    """Of the added columns other than the M, in the order in which they follow from each other."""


@dataclass(frozen=True, kw_only=True)
class _Harms:
    """Each is ``max(up·e, −down·e)`` for its exposure e, and counts against one or both sides of its row."""

    exposures: Exposures
    up: Floats
    down: Floats
    side: Indices
    """Harms that count against the same sides have the same number, and are next to each other."""
    upper_row: Indices
    lower_row: Indices

    def __getitem__(self, kept: Flags | Indices) -> "_Harms":
        return _Harms(**{name: part[kept] for name, part in vars(self).items()})


@dataclass(frozen=True, kw_only=True)
class _Limits:
    """A limit is a budget that the harms of one side can exhaust. -1 stands for no limit."""

    budget: Indices
    harm: Indices
    """One of those that it limits."""
    around: Indices
    """The next limit around it."""
    innermost: Indices
    outermost: Indices
    """These two have a limit for each harm."""


def reduced(milp: Milp, twin_of: Indices, parameters: Parameters, *, whole: bool = False) -> Reduction:
    """``twin_of`` has, for each of the request's rows, the row of ``milp`` that holds its lower side.

    With ``whole``, the added columns are integer.
    """
    parameters = parameters.only(parameters.can_move[parameters.exposures.parameter])
    milp, parameters = _with_equalities(milp, parameters)
    milp, harms = _harms(milp, twin_of, parameters)
    milp, harms = _with_constant_losses(milp, harms, parameters)
    between_steps()
    builder = Builder(milp)
    step = _common_step(harms) if whole else None
    owner, budget, relief = _with_further_budgets(builder, harms, parameters, step)
    between_steps()
    columns, rate, defined = _with_columns(builder, harms, relief, step)
    between_steps()
    milp, columns, copied = _with_copies(builder.build(), owner, columns)

    first = np.unique(owner, return_index=True)[1]
    sets = BudgetSets(
        owner=owner,
        columns=columns,
        rate=rate,
        capacity=np.ones(len(owner)),
        lower=milp.lower[columns],
        upper=milp.upper[columns],
        binary=(milp.integer & (milp.upper <= 1))[columns],
        budget=budget,
        upper_row=harms.upper_row[first],
        lower_row=harms.lower_row[first],
    )
    kept = np.flatnonzero((rate > 0) & (sets.upper > 0))
    sets = sets.with_entries(kept[np.argsort(owner[kept], kind="stable")])
    return Reduction(milp=milp, sets=sets.select(np.diff(sets.starts) > 0), definitions=defined + copied)


def _with_equalities(milp: Milp, parameters: Parameters) -> tuple[Milp, Parameters]:
    """Adds ``e = 0`` for each exposure of an equality, in the row's own units, and gives the others."""
    in_equality = np.append(milp.row_lower == milp.row_upper, False)[parameters.exposures.row]
    if in_equality.any():
        held = parameters.exposures[in_equality]
        reach = np.maximum(parameters.up, parameters.down)[held.parameter]
        side = -reach * held.constant
        milp = milp.with_rows(csr_array(diags_array(reach) @ held.terms), side, side)
    return milp, parameters.only(~in_equality)


def _harms(milp: Milp, twin_of: Indices, parameters: Parameters) -> tuple[Milp, _Harms]:
    """The two sides of a row share their harms if its parameters go as far up as down."""
    exposures = parameters.exposures
    rows, each = np.unique(exposures.row, return_inverse=True)
    milp, upper_row, lower_row = with_one_side_each(milp, rows)
    twins = np.append(twin_of, OBJECTIVE)[rows]
    lower_row = np.where(twins != rows, twins, lower_row)
    up, down = parameters.up[exposures.parameter], parameters.down[exposures.parameter]
    shared = (np.bincount(each, up != down, len(rows)) == 0)[each]
    upper_row, lower_row = upper_row[each], lower_row[each]

    above = np.flatnonzero((upper_row >= 0) | (exposures.row == OBJECTIVE))
    below = np.flatnonzero((lower_row >= 0) & ~(shared & (upper_row >= 0)))
    return milp, _Harms(
        exposures=exposures[np.append(above, below)],
        up=np.append(up[above], down[below]),
        down=np.append(down[above], up[below]),
        side=np.append(each[above], each[below] + len(rows)),
        upper_row=np.append(upper_row[above], np.full(len(below), -1)),
        lower_row=np.append(np.where(shared, lower_row, -1)[above], lower_row[below]),
    )


def _with_constant_losses(milp: Milp, harms: _Harms, parameters: Parameters) -> tuple[Milp, _Harms]:
    """Moves the sides whose harms are all constant, and gives the other harms."""
    varies = np.bincount(harms.side, harms.exposures.varies)[harms.side] > 0
    if varies.all():
        return milp, harms
    fixed = harms[~varies]
    gain = np.maximum(fixed.up * fixed.exposures.constant, -fixed.down * fixed.exposures.constant)
    loss = gain * parameters.budgets.greedy(fixed.exposures.parameter, gain, fixed.side, gain > 0)
    above, below = (
        np.bincount(rows + 1, loss, milp.num_rows + 1)[1:] for rows in (fixed.upper_row, fixed.lower_row)
    )
    offset = milp.offset + float(loss[fixed.exposures.row == OBJECTIVE].sum())
    milp = replace(milp, offset=offset, row_upper=milp.row_upper - above, row_lower=milp.row_lower + below)
    return milp, harms[varies]


def _with_further_budgets(
    builder: Builder, harms: _Harms, parameters: Parameters, step: float | None
) -> tuple[Indices, Floats, csr_array]:
    """Gives each harm's set, each set's budget, and the M by which each harm falls.

    A budget that a side's harms cannot exhaust is left out. The outermost of the others is the set's own, and
    only those within it need a μ.
    """
    budgets = parameters.budgets
    limits = _binding_limits(harms, budgets)
    own = np.append(limits.budget, -1)[limits.outermost]
    side_and_own = harms.side * (len(budgets.gamma) + 1) + own + 1
    _, first, owner = np.unique(side_and_own, return_index=True, return_inverse=True)
    gamma = np.where(own[first] >= TOP, budgets.gamma[own[first]], np.bincount(owner, minlength=len(first)))

    nested = np.flatnonzero(limits.around >= 0)
    multiplier = np.full(len(limits.budget) + 1, -1)
    multiplier[nested] = np.arange(len(nested))
    price, around = budgets.gamma[limits.budget[nested]] * (step or 1), multiplier[limits.around[nested]]
    _add_multipliers(builder, harms[limits.harm[nested]], price, around, integer=step is not None)
    relieved = np.flatnonzero(multiplier[limits.innermost] >= 0)
    relief = (np.full(len(relieved), step or 1.0), (relieved, multiplier[limits.innermost[relieved]]))
    return owner, gamma, csr_array(relief, (len(owner), len(nested)))


def _binding_limits(harms: _Harms, budgets: Budgets) -> _Limits:
    count, found = len(harms.side), 0
    innermost, outermost, used = np.full(count, -1), np.full(count, -1), np.ones(count)
    budget_of, harm_of, inner, outer = [], [], [], []
    for inside, budget in budgets.levels(harms.exposures.parameter):
        group = np.unique(harms.side[inside] * len(budgets.gamma) + budget, return_inverse=True)[1]
        share = budgets.gamma[budget] / np.bincount(group, used[inside])[group]
        used[inside] *= np.minimum(share, 1)
        inside, budget, group = inside[share < 1], budget[share < 1], group[share < 1]
        _, first, limit = np.unique(group, return_index=True, return_inverse=True)
        limit, found = found + limit, found + len(first)
        budget_of.append(budget[first])
        harm_of.append(inside[first])
        enclosed, member = np.unique(outermost[inside], return_index=True)
        inner.append(enclosed[enclosed >= 0])
        outer.append(limit[member[enclosed >= 0]])
        outermost[inside] = limit
        innermost[inside] = np.where(innermost[inside] < 0, limit, innermost[inside])
    around = np.full(found, -1)
    around[np.concatenate(inner)] = np.concatenate(outer)
    return _Limits(
        budget=np.concatenate(budget_of),
        harm=np.concatenate(harm_of),
        around=around,
        innermost=innermost,
        outermost=outermost,
    )


def _add_multipliers(
    builder: Builder, leads: _Harms, price: Floats, around: Indices, *, integer: bool
) -> None:
    """Adds each M, with ``μ ≥ 0`` and the loss ``price·μ``.

    ``leads`` has a harm on the side of each, and ``around`` the place of the next M around it, or -1.
    """
    sums, deep = builder.columns(len(price), integer=integer), np.flatnonzero(around >= 0)
    each = np.arange(len(deep))
    builder.rows(len(deep), (each, sums[deep], 1), (each, sums[around[deep]], -1), lower=0)
    price = price - np.bincount(around[deep], price[deep], len(price))
    in_objective = leads.exposures.row == OBJECTIVE
    builder.add_cost(Expression(sums[in_objective], price[in_objective]))
    for rows, sign in ((leads.upper_row, 1), (leads.lower_row, -1)):
        builder.add_entries(rows[rows >= 0], sums[rows >= 0], sign * price[rows >= 0])


def _with_columns(
    builder: Builder, harms: _Harms, relief: csr_array, step: float | None
) -> tuple[Indices, Floats, list[Definitions]]:
    """Gives the column of which each harm is a multiple, and that multiple. It is 0 if there is no harm."""
    milp, exposures = builder.base, harms.exposures
    terms = milp.widened(exposures.terms)
    variable, amount = (np.append(part, 0)[terms.indptr[:-1]] for part in (terms.indices, terms.data))
    single = (np.diff(terms.indptr) == 1) & (exposures.constant == 0) & (milp.lower[variable] >= 0)
    constant = ~exposures.varies
    plain = (single | constant) & (np.diff(relief.indptr) == 0)
    amount = np.where(constant, exposures.constant, amount)
    columns, rate = variable.astype(int), np.maximum(harms.up * amount, -harms.down * amount)
    if (plain & constant).any():
        columns[plain & constant] = builder.columns(1, lower=1, upper=1, integer=True)
    if not len(rest := np.flatnonzero(~plain)):
        return columns, rate, []
    columns[rest], rate[rest], defined = _new_columns(builder, harms[rest], terms[rest], relief[rest], step)
    return columns, rate, [defined]


def _new_columns(
    builder: Builder, harms: _Harms, terms: csr_array, relief: csr_array, step: float | None
) -> tuple[Indices, Floats, Definitions]:
    """The same for harms that need a column, with the rows that define those."""
    milp, count = builder.base, len(harms.side)
    lines, constants = _lines(harms, terms, relief)
    highest = _highest(lines[:, : milp.num_columns], constants, milp).reshape(2, -1)
    # In the units of the variable that it depends on most, a harm is about as large as the variables are.
    unit = largest_in_rows(terms) * np.maximum(harms.up, harms.down)
    unit = np.full(count, step) if step else np.where(unit > 0, unit, 1)
    lines, constants = csr_array(diags_array(np.tile(1 / unit, 2)) @ lines), constants / np.tile(unit, 2)
    if step:
        lines.data, constants = np.rint(lines.data), np.rint(constants)
    between_steps()
    first, same = _alike(lines, constants)
    upper = np.maximum(highest.max(axis=0, initial=0) / unit, 0)[first] * (1 + 1e-9)
    added = builder.columns(len(first), upper=np.floor(upper) if step else upper, integer=step is not None)

    between_steps()
    needed = (highest[:, first] > 0).ravel()
    kept = np.append(first, first + count)[needed]
    defined = Definitions(columns=np.tile(added, 2)[needed], terms=lines[kept], constant=constants[kept])
    entries, each = defined.terms.tocoo(), np.arange(len(kept))
    builder.rows(
        len(kept),
        (each, defined.columns, 1),
        (entries.row, entries.col, -entries.data),
        lower=defined.constant,
    )
    return added[same], unit, defined


def _lines(harms: _Harms, terms: csr_array, relief: csr_array) -> tuple[csr_array, Floats]:
    """``up·e − M`` for each harm, and then ``−down·e − M`` for each."""
    ends = np.append(harms.up, -harms.down)
    lines = hstack([diags_array(ends) @ vstack([terms, terms]), -vstack([relief, relief])], format="csr")
    lines.eliminate_zeros()
    return lines.sorted_indices(), ends * np.tile(harms.exposures.constant, 2)


def _highest(lines: csr_array, constants: Floats, milp: Milp) -> Floats:
    """The most that each line can be within the variables' bounds."""
    terms = lines.data * np.where(lines.data > 0, milp.upper[lines.indices], milp.lower[lines.indices])
    row = np.repeat(np.arange(len(constants)), np.diff(lines.indptr))
    return constants + np.bincount(row, terms, len(constants))


def _alike(lines: csr_array, constants: Floats) -> tuple[Indices, Indices]:
    """The first of each kind of harm, and each harm's kind. Harms are alike if their two lines are."""
    lines, count = hstack([lines, csr_array(constants[:, None])], format="csr"), len(constants) // 2
    # A sum of random numbers, one for each entry, stands for a line. Equal sums are then compared in full.
    entries = _mixed(_mixed(lines.indices.astype(np.uint64)) ^ lines.data.view(np.uint64))
    sums = np.diff(np.append(np.uint64(0), np.cumsum(entries))[lines.indptr]).reshape(2, count)
    _, first, kind = np.unique(_mixed(sums).sum(axis=0), return_index=True, return_inverse=True)
    lower = np.argmin(sums, axis=0) * count + np.arange(count)
    like = first[kind]
    if len(twins := np.flatnonzero(like != np.arange(count))):
        for line in (lower, (lower + count) % (2 * count)):
            differs = twins[np.diff((lines[line[twins]] != lines[line[like[twins]]]).indptr) > 0]
            like[differs] = differs
    first, kind = np.unique(like, return_inverse=True)
    return first, kind


def _mixed(numbers: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Each bit of the answer depends on all bits of the number."""
    for _ in range(2):
        numbers = (numbers ^ (numbers >> np.uint64(31))) * _LARGE_ODD + np.uint64(1)
    return numbers ^ (numbers >> np.uint64(29))


def _with_copies(milp: Milp, owner: Indices, columns: Indices) -> tuple[Milp, Indices, list[Definitions]]:
    """A set has each variable once, so one that several parameters name enters through copies of itself."""
    order = np.lexsort((columns, owner))
    keys, repeat = (owner * milp.num_columns + columns)[order], np.empty(len(order), dtype=int)
    repeat[order] = np.arange(len(order)) - np.searchsorted(keys, keys)
    if not repeat.any():
        return milp, columns, []
    keys, each = np.unique((repeat * milp.num_columns + columns)[repeat > 0], return_inverse=True)
    source, builder, columns = keys % milp.num_columns, Builder(milp), columns.copy()
    lower, upper = milp.lower[source], milp.upper[source]
    copies = builder.columns(len(source), lower=lower, upper=upper, integer=milp.integer[source])
    columns[repeat > 0], free = copies[each], lower < upper
    row = np.arange(free.sum())
    builder.rows(len(row), (row, copies[free], 1), (row, source[free], -1), lower=0, upper=0)
    terms = csr_array(
        (np.ones(len(source)), source, np.arange(len(source) + 1)), (len(source), milp.num_columns)
    )
    return (
        builder.build(),
        columns,
        [Definitions(columns=copies, terms=terms, constant=np.zeros(len(source)))],
    )


def _common_step(harms: _Harms) -> float:
    """The largest power of ten of which each harm is a whole multiple under an integer plan."""
    lines, constants = _lines(harms, harms.exposures.terms, csr_array((len(harms.up), 0)))
    numbers = np.append(lines.data, constants)
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(scaled := numbers * 10.0**decimals, np.rint(scaled), rtol=1e-13, atol=0):
            return 10.0**-decimals
    detail = (
        f"cpsat computes in integers, and a parameter's largest effect has over {_MOST_DECIMALS} "
        "decimals; round it, or use scip"
    )
    raise InvalidRequest.at("backend_not_applicable", "/options/backend", detail)
