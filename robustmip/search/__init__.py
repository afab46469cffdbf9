"""The solve at one budget: by ``auto``, which searches over z, or by a named formulation."""
