"""The stationary distribution under thresholds, in time linear in their size."""

from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dtbsv

from retrialq import chain
from retrialq._checks import digits, whole
from retrialq.formulas import levels
from retrialq.model import Model, Parameters
from retrialq.solution import Solution, _closed, _from_weights

MAX_EXACT_ORBIT = 5_000
MAX_EXACT_DIGITS = 50_000

# Weights start this far above 1, so that whatever underflows on the way is too small
# for a float in the answer as well. Powers of two cost no digits.
_LIFT, _HEADROOM = 2.0**40, 2.0**250


def read(model: Model, n0: object, n1: object) -> tuple[int, int]:
    """Check a pair of thresholds."""
    n0, n1 = whole("n0", n0, -1), whole("n1", n1, -1)
    if 0 <= n0 < model.N - 1:
        raise ValueError(
            f"with n0 = {n0} the orbit never reaches N = {model.N}, so the server "
            f"would never wake: n0 must be at least {model.N - 1}, or -1 for closed"
        )
    return n0, n1


def longest_orbit(n0: int, n1: int) -> int:
    """Give the orbit length of the last state that is reached."""
    return 0 if n0 < 0 else max(n0, n1) + 1


def digits_per_level(p: Parameters) -> float:
    """Estimate how many digits each orbit length adds to an exact probability."""
    return digits(levels.growth(p), levels.vacation_above(p, 1, 1, 1))


def solve(model: Model, strategy: tuple[int, ...], exact: bool) -> Solution:
    """Solve under checked thresholds: (n0, n1), or (n0, n1, n2)."""
    p = model.exact if exact else model.floats
    if strategy[0] < 0:
        return _closed(p, strategy)
    if exact:
        return _from_weights(p, strategy, _exact_weights(p, *strategy))
    with np.errstate(under="ignore"):
        return _from_weights(p, strategy, _float_weights(p, *strategy))


def _exact_weights(
    p: Parameters, n0: int, n1: int, n2: int | None = None
) -> NDArray[Any]:
    """Run the recursion in fractions."""
    limit = min(MAX_EXACT_ORBIT, int(MAX_EXACT_DIGITS / digits_per_level(p)))
    if max(n0, n1) > limit:
        raise ValueError(
            f"{'n0' if n0 >= n1 else 'n1'} = {max(n0, n1)} is above the limit of "
            f"{limit:,} for exact arithmetic with these rates: use exact=False"
        )
    rows = levels.levels(p, chain.thresholds(n0, n1, n2), Fraction(1))
    return np.array(list(islice(rows, longest_orbit(n0, n1) + 1))).T


def _float_weights(
    p: Parameters, n0: int, n1: int, n2: int | None = None
) -> NDArray[np.float64]:
    """Run the recursion on whole arrays."""
    size = longest_orbit(n0, n1) + 1
    n2 = size if n2 is None else max(n2, 0)
    weights = np.zeros((3, size))
    vacation, busy, idle = weights[0], weights[1], weights[2]

    # So far `vacation` holds only the states in which arrivals join.
    vacation[: p.N] = _LIFT
    vacation[p.N : n0 + 1] = levels.vacation_above(p, 1, 1, 1)
    np.multiply.accumulate(vacation[p.N - 1 :], out=vacation[p.N - 1 :])

    # π(1, n) = factor[n] π(1, n−1) + source[n]
    idle[1 : n2 + 1] = levels.idle_above(p, vacation[:-1][:n2], 0)
    source = levels.busy_above(p, vacation, 0, idle)
    factor = np.zeros(size)
    factor[1 : n1 + 2] = levels.busy_above(p, 0, 1, 0)
    factor[1 : min(n1 + 1, n2) + 1] = levels.growth(p)
    busy[:], scale = _scaled_recurrence(factor, source)

    vacation *= scale
    idle[1:] = levels.idle_above(p, vacation[:-1], 0)
    idle[1 : n1 + 2] += levels.idle_above(p, 0, busy[: n1 + 1])
    vacation[n0 + 1] = levels.vacation_above(p, vacation[n0], 0, 1)
    return weights


def _scaled_recurrence(
    factor: NDArray[np.float64], source: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """Solve x[n] = factor[n] x[n−1] + source[n]; give scale × x, and the scale.

    Factors above 1 would overflow. So they are divided out of the source, the
    bidiagonal system that is left is solved, and they are put back from the far end.
    """
    rise = np.empty(len(factor) + 1)
    np.maximum(factor, 1, out=rise[:-1])
    rise[0] = rise[-1] = _HEADROOM
    down = np.divide.accumulate(rise[:-1])
    up = np.divide.accumulate(rise[:0:-1])[::-1]
    band = np.empty((2, len(factor)), order="F")  # BLAS reads only the subdiagonal.
    band[1, :-1] = -np.minimum(factor[1:], 1)
    x = dtbsv(1, band, source * down, lower=1, diag=1, overwrite_x=1)
    return x * up, _HEADROOM * up.item(0)
