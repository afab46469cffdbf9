"""Exact recourse, by column-and-constraint generation (Zeng and Zhao, Oper. Res. Lett. 41, 2013).

With the plan x fixed, a scenario δ costs

    Q(δ) = c(x)·δ + min q·y   over the recourse y with   lower ≤ T·x + W·y + S(x)·δ ≤ upper

Q is convex, so a vertex of the set is worst. The ``master`` has a copy of y for each scenario so far, and
gives a bound and a plan. The ``climb`` finds bad scenarios for that plan quickly, and the ``proof`` shows
that there is no worse one. ``search`` takes these steps in turn.
"""
