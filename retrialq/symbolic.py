"""The symbols that the chapters and the audit share, and a few tools for proofs."""

from collections.abc import Callable
from itertools import product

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
        The parameters. SymPy must be able to compare the orbit length with N: put
        ``n + 1`` for N to place n below it, and ``n`` to place n from N on.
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
    inflow = sp.S.Zero
    for m, server in product((level - 1, level, level + 1), (VACATION, BUSY, IDLE)):
        if m == -1 or (server, m) == (IDLE, 0):
            continue
        # Only at its own level does it matter whether a vacation can end.
        rates = p if m == level else p._replace(N=m + 1)
        if rate := chain.transitions(rates, joins, (server, m)).get(state):
            inflow += rate * pi(server, m)
    outflow = sum(chain.transitions(p, joins, state).values()) * pi(*state)
    return sp.Eq(outflow, inflow, evaluate=False)


def block(p: Parameters, joins: chain.Rule, level: Number, step: int) -> Number:
    """Read off the generator's 3 × 3 block from `level` to ``level + step``."""

    def rate(i: int, j: int) -> Number:
        out = chain.transitions(p, joins, (i, level))
        diagonal = (j, step) == (i, 0)
        return -sum(out.values()) if diagonal else out.get((j, level + step), 0)

    return sp.Matrix(3, 3, rate)


def same(left: Number, right: Number) -> bool:
    """Decide whether two rational functions, or matrices of them, are identical."""
    difference = sp.sympify(left - right)
    entries = list(difference) if difference.is_Matrix else [difference]
    return all(sp.expand(sp.numer(sp.together(entry))) == 0 for entry in entries)


def positive(expression: Number) -> bool:
    """Try to prove a rational function of positive symbols positive.

    It is, if every coefficient above and below the line has the same sign.
    """
    parts = sp.fraction(sp.cancel(expression))
    terms = [term for part in parts for term in sp.Add.make_args(sp.expand(part))]
    return all(t.is_positive for t in terms) or all(t.is_negative for t in terms)
