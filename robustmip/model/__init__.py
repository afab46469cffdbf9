"""A request as arrays: the problem, its budget sets, the sparse MILP, scaling, and the check of a plan."""
