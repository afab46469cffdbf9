import numpy as np

import robustmip


def hard_request() -> robustmip.Request:
    """A market split: any choice is a plan, and no solver proves the best one within its minute."""
    shares = np.random.default_rng(1).integers(0, 100, (6, 50))
    targets = shares.sum(axis=1) // 2
    return robustmip.from_arrays(
        [0.01] * 50 + [1] * 12,
        np.hstack([shares, np.eye(6), -np.eye(6)]),
        row_lower=targets,
        row_upper=targets,
        upper=[1] * 50 + [np.inf] * 12,
        integer=[True] * 50 + [False] * 12,
        deviations=[0.01] * 50 + [0] * 12,
        gamma=2,
    )
