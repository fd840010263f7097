"""Queues for the tests, written down or drawn by Hypothesis."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

import retrialq as rq

LEVELS = [rq.observable, rq.unobservable, rq.almost_observable]
SEARCHES = [level.equilibrium for level in LEVELS] + [
    level.optimum for level in (*LEVELS, rq.planner)
]
MEANS = ["throughput", "mean_in_orbit", "mean_in_system", "sojourn_time", "wake_rate"]


def queue(lam, mu, theta, xi, N, R):
    return rq.Model(lam=lam, mu=mu, theta=theta, xi=xi, N=N, R=R)


def name(function):
    return f"{function.__module__}.{function.__name__}"


def in_other_units(model, factor):
    p = model.exact
    scaled = {k: getattr(p, k) * factor for k in ("lam", "mu", "theta", "xi", "C")}
    return replace(model, **scaled)


_modest = st.integers(1, 24).map(lambda k: Fraction(k, 4))
modest_models = st.builds(
    queue, _modest, _modest, _modest, _modest, st.integers(1, 5), st.integers(0, 12)
)

_wide = st.floats(-6, 6).map(lambda power: 10**power)


@st.composite
def wide_models(draw):
    """Draw each rate across twelve orders of magnitude.

    The reward is on the scale of the waits, so that the queue is often open.
    """
    lam, mu, theta, xi = (draw(_wide) for _ in range(4))
    N = draw(st.integers(1, 30))
    place = (lam + theta + mu) / (mu * theta)
    wait = min((N - 1) / lam + 1 / xi, 1e4 * place) + N * place
    return queue(lam, mu, theta, xi, N, wait * draw(st.floats(0.3, 10)))


def thresholds(model, most):
    return st.tuples(st.integers(model.N - 1, most), st.integers(-1, most))
