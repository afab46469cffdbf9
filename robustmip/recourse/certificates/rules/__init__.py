"""Upper bounds from sparse decision rules.

A rule ``y = y⁰ + Y·u`` gives a recourse for the shares u of every scenario. If it meets each row in that
row's own worst scenario, the plan is feasible, and the rule's worst cost bounds the plan's. The best rule is
the solution of one huge LP, but nearly all of its slopes can be left at 0. Those that need not are the
*support*.

``search`` solves the ``lp`` on a small support, has the rule checked by ``check``, lets ``pricing`` add to
the support, and starts again. Only ``check`` is part of the proof.
"""
