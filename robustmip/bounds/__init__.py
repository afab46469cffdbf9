"""The LP relaxation as a function of z, on which both the search and the LP-bound diagnostics are built.

For a fixed z the robust problem is ``h·z + G(z)``, with

    G(z) = min over x in F of  a′x + Σ b_i·(d_i·x_i − z)⁺

G does not depend on the budget h. Its LP is only as large as the nominal one, and the duals of one such LP
bound G at every z.
"""
