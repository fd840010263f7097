from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import retrialq as rq
from retrialq import paper
from retrialq.paper import choices

FIGURE_6 = rq.Model(lam=5, mu=3, theta=5, xi=0.15, N=7, R=15)
FIGURE_11 = rq.Model(lam=3, mu=3, theta=5, xi=0.5, N=3, R=10)


def test_the_printed_optimum_is_the_best_pair_with_no_negative_probability(monkeypatch):
    monkeypatch.setattr(choices, "BOX", 3)
    model = replace(FIGURE_6, xi=1)
    welfare = {
        pair: paper.welfare(model, *pair, exact=True)
        for pair in product(range(6, 11), range(-1, 11))
    }
    sound = [
        x for x in welfare if (paper.distribution(model, *x, exact=True) >= 0).all()
    ]
    best = max(sound, key=welfare.get)
    assert max(welfare, key=welfare.get) != best
    found = choices.observable_optimum(model)
    assert found[:2] == best
    assert found.welfare == pytest.approx(float(welfare[best]), rel=1e-12)


def test_there_is_no_printed_welfare_at_a_pole():
    model = rq.Model(lam=1, mu=2, theta=1, xi=1, N=2, R=10)  # F = 1
    assert choices.observable_optimum(model) == (None,) * 4
    assert choices.observable_equilibrium(model) == (4, 4, None, None)


def test_there_is_no_printed_welfare_if_the_server_never_wakes():
    assert choices.observable_equilibrium(replace(FIGURE_6, N=11)) == (
        9,
        16,
        None,
        None,
    )


def test_the_printed_rates_of_figure_11_are_unstable():
    rates = [
        choose(FIGURE_11).throughput
        for choose in (choices.unobservable_equilibrium, choices.unobservable_optimum)
    ]
    assert rates == pytest.approx([2.974, 2.729], abs=5e-4)
    for rate in rates:
        with pytest.raises(ValueError, match="unstable"):
            rq.unobservable.solve(FIGURE_11, rate / 3)


@pytest.mark.parametrize(
    "change", [{}, {"lam": 1}, {"lam": 9}, {"N": 1}, {"mu": 0.5, "xi": 3}, {"R": 3.9}]
)
def test_the_printed_rates_are_those_of_a_fine_grid(change):
    model = replace(FIGURE_11, **change)
    x = np.linspace(1e-5, min(model.lam, model.mu - 1e-6), 100_001)
    welfare = paper.equation(119).evaluate(model.floats, lambar=x)
    assert welfare.max() > 0
    selfish = choices.unobservable_equilibrium(model)
    best = choices.unobservable_optimum(model)
    assert selfish.throughput == pytest.approx(x[welfare >= 0].max(), abs=1e-4)
    assert best.throughput == pytest.approx(x[welfare.argmax()], abs=1e-4)
    assert best.welfare == pytest.approx(welfare.max(), rel=1e-6)


def test_a_queue_with_no_positive_printed_welfare_is_closed():
    model = replace(FIGURE_11, lam=0.01)
    assert choices.unobservable_equilibrium(model) == (0, 0, 0)
    assert choices.unobservable_optimum(model) == (0, 0, 0)
    assert choices.observable_optimum(model) == (-1, -1, 0, 0)
