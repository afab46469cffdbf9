"""Upper bounds: proofs that a plan has a recourse in every scenario, and of the most that it costs.

Decision ``rules`` give one at any size, which may be above the true worst case. The ``exact`` proofs, by
vertex ``enumeration`` or by the ``adversary``'s MILP, give the worst case itself, and may take very long.
"""
