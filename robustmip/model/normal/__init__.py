"""What the solvers see: a MILP, and budget sets in the normal form of the paper."""
