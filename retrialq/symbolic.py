"""The symbols that the chapters and the audit share, and two tools for proofs."""

from collections.abc import Callable

import sympy as sp

from retrialq import chain
from retrialq.model import BUSY, IDLE, VACATION, Model, Number, Parameters

lam, mu, theta, xi, R, C = sp.symbols("lambda mu theta xi R C", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)

symbols = Parameters(lam, mu, theta, xi, N, R, C)
"""Pass these to a formula in place of a model's numbers."""


def values(model: Model) -> dict[Number, Number]:
    """Give a model's numbers as exact substitutions for the symbols."""
    return dict(zip(symbols, map(sp.Rational, model.exact), strict=True))


def balance(
    p: Parameters,
    joins: chain.Rule,
    state: chain.State,
    pi: Callable[[Number, Number], Number],
) -> Number:
    """Read a state's balance equation off the transition rules.

    Parameters
    ----------
    p : named tuple
        The parameters. To place a symbolic orbit length below N, put ``n + 1 + k``
        for N, with a nonnegative k; to place it from N on, take ``N + k`` for it.
    joins : callable
        The joining rule.
    state : tuple
        ``(i, n)``.
    pi : callable
        ``pi(i, n)`` is the probability of a state, or a symbol for it.

    Returns
    -------
    sympy.Eq
        The flow out of the state, and the flow into it.
    """
    level = state[1]
    neighbours = [
        (server, m)
        for m in (level - 1, level, level + 1)
        for server in (VACATION, BUSY, IDLE)
        if m >= (1 if server == IDLE else 0)
    ]
    inflow = sum(
        chain.transitions(p, joins, source).get(state, 0) * pi(*source)
        for source in neighbours
    )
    outflow = sum(chain.transitions(p, joins, state).values()) * pi(*state)
    return sp.Eq(outflow, inflow, evaluate=False)


def same(left: Number, right: Number) -> bool:
    """Decide whether two rational functions, or matrices of them, are identical."""
    difference = sp.sympify(left - right)
    entries = list(difference) if difference.is_Matrix else [difference]
    return all(sp.expand(sp.numer(sp.together(entry))) == 0 for entry in entries)
