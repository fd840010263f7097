"""What admitting a customer is worth to a planner whose best welfare is g.

These solve the optimality equations. Each *gain* is the worth of admitting an arrival
who sees n in the orbit, less the worth of refusing.
"""

from retrialq.formulas.levels import growth, place_time
from retrialq.model import Number, Parameters


def idle_gain(p: Parameters, g: Number, n: Number, behind: Number) -> Number:
    """Give the gain at an idle server. `behind` is the gain in (1, n), if positive."""
    return p.R + (p.lam * behind - p.C * (n + 1) - g) / p.mu


def search_value(p: Parameters, g: Number, n: Number, cutting_in: Number) -> Number:
    """Give the worth of going from (2, n) to (1, n−1).

    `cutting_in` is the gain in (2, n) if arrivals are admitted there, and 0 if not.
    """
    return (p.lam * cutting_in - p.C * n - g) / p.theta


def last_busy_gain(p: Parameters, g: Number, n: Number) -> Number:
    """Give the gain at a busy server, if nobody is admitted to a longer orbit."""
    service = idle_gain(p, g, n + 1, 0)
    return service + search_value(p, g, n + 1, service)


def busy_gain(p: Parameters, g: Number, n: Number, n1: Number) -> Number:
    """Give the gain at a busy server for n ≤ n1, and 0 for n = n1 + 1."""
    F, m = growth(p), n1 + 1 - n
    if F == 1:
        plain, weighted = m, F * m * (m - 1) / 2
    else:
        plain = (F**m - 1) / (F - 1)
        weighted = (plain - m) / (F - 1)
    return last_busy_gain(p, g, n1) * plain + p.C * place_time(p) * weighted


def last_vacation_gain(
    p: Parameters, g: Number, n: Number, service: Number, cutting_in: Number
) -> Number:
    """Give the gain on vacation for n ≥ N, if nobody is admitted to a longer orbit.

    Where it is positive it comes multiplied by 1 + λ/ξ; only its sign is used.
    `service` is the gain in (2, n), and `cutting_in` is as for the search at n + 1.
    """
    return service + search_value(p, g, n + 1, cutting_in) - p.C / p.xi
