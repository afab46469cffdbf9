"""The chance of doing worse than the worst case at some gamma, for independent, symmetric deviations.

By Theorem 3 of Bertsimas and Sim (2004) it is at most the chance of ν = (Γ + n)/2 heads or more in n tosses
of a coin, interpolated between whole ν.
"""

from bisect import bisect_left
from functools import lru_cache
from math import floor


def _at_least(heads: int, count: int) -> float:
    # Imported here, since it takes as long to load as a small model takes to solve.
    from scipy.special import bdtrc

    return float(bdtrc(heads - 1, count, 0.5))


@lru_cache(maxsize=4096)
def risk_at(count: int, gamma: float) -> float:
    if gamma >= count:
        return 0.0
    heads = (gamma + count) / 2
    whole = floor(heads)
    return (whole + 1 - heads) * _at_least(whole, count) + (heads - whole) * _at_least(whole + 1, count)


@lru_cache(maxsize=4096)
def gamma_for(count: int, risk: float) -> float:
    """The least gamma whose bound is at most ``risk``."""
    whole = bisect_left(range(count + 1), True, key=lambda heads: _at_least(heads, count) <= risk)
    if whole > count:
        return float(count)
    above, below = _at_least(whole - 1, count), _at_least(whole, count)
    return max(0.0, 2 * (whole - (risk - below) / (above - below)) - count)
