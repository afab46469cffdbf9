"""What differs among PuLP's releases, from 2.7 to 4."""

import pulp

RELEASE = tuple(map(int, pulp.__version__.split(".")[:2]))


def pulp_variable(problem, *arguments, **named):
    return getattr(problem, "add_variable", pulp.LpVariable)(*arguments, **named)


def pulp_row(problem, name):
    return problem.get_constraint_by_name(name) if RELEASE >= (4,) else problem.constraints[name]


def own_solver():
    return (pulp.HiGHS if RELEASE >= (4,) else pulp.PULP_CBC_CMD)(msg=False)
