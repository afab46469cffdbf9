"""The files that we write: formulations for other solvers, and plans."""
