"""How many random models a property test draws."""

import os

DEPTH = int(os.environ.get("ROBUSTMIP_TEST_DEPTH", "1"))


def seeds(count):
    return range(count * DEPTH)
