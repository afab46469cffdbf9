"""Two-stage robust optimization with exact recourse, and with affine decision rules where they are many.

With the plan x fixed, a scenario δ costs

    Q(δ) = c(x)·δ + min q·y   over the recourse y with   lower ≤ T·x + W·y + S(x)·δ ≤ upper

That LP is the ``subproblem``. Q is convex, so some vertex of the uncertainty set is worst. There are three
jobs, each with its folder, and ``loop`` shares the work among their methods:

- ``masters`` find plans and lower bounds, from a few scenarios.
- ``scenarios`` finds bad scenarios for a plan quickly. The worst one gives an estimate of its value.
- ``certificates`` prove upper bounds: that no scenario at all is worse for a plan than some value.
"""
