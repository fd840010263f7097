import dataclasses
import decimal
import math
import pickle
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from examples import SEARCHES, name

import retrialq as rq


@pytest.mark.parametrize(
    "xi",
    [Fraction(3, 20), Decimal("0.15"), np.float64(0.15), np.float32(0.15)]
    + [np.float16(0.15), sp.Rational(3, 20), sp.Float(0.15)],
)
def test_every_kind_of_number_means_what_was_typed(model, xi):
    other = replace(model, xi=xi, lam=np.int8(5), mu=sp.Integer(3), N=7.0)
    assert other == model
    assert other.exact == model.exact
    assert type(other.N) is int


@pytest.mark.parametrize("kind", [Fraction, Decimal, np.float32, sp.Rational, sp.Float])
@pytest.mark.parametrize(
    ("level", "strategy"),
    [
        (rq.observable, "8 3"),
        (rq.planner, "8 3 2"),
        (rq.unobservable, "0.3"),
        (rq.almost_observable, "1 0.1"),
    ],
)
def test_so_it_does_in_a_strategy(model, level, strategy, kind):
    found = level.solve(model, *map(kind, strategy.split()))
    assert found == level.solve(model, *map(float, strategy.split()))


def test_a_fraction_that_no_float_says_survives_a_change(model):
    changed = replace(replace(model, mu=Fraction(1, 3)), lam=2)
    assert changed.exact.mu == Fraction(1, 3)


def test_an_irrational_is_rounded(model):
    assert replace(model, mu=sp.sqrt(2)).mu == math.sqrt(2)


@pytest.mark.parametrize("parameter", ["lam", "mu", "theta", "xi", "C"])
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, Decimal("NaN"), sp.oo])
def test_a_rate_or_cost_must_be_positive_and_finite(model, parameter, value):
    with pytest.raises(ValueError, match=f"{parameter} must be a finite number, above"):
        replace(model, **{parameter: value})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"R": -1}, "R must be a finite number, zero or more, not -1"),
        ({"R": math.inf}, "R must be .* not inf"),
        ({"R": math.nan}, "R must be .* not nan"),
        ({"N": 0}, "N must be a whole number, at least 1, not 0"),
        ({"N": 2.5}, "N must be a whole number, at least 1, not 2.5"),
        ({"N": 10**7 + 1}, "N = 10000001 is above the limit of 10,000,000"),
        ({"lam": 1e200}, r"lam = 1e\+200 is outside the limits"),
        ({"lam": 10**5000}, "lam = .* is outside the limits"),
        ({"lam": Decimal("1e999999999")}, "lam = .* is outside the range"),
        ({"theta": 1e60}, "theta = .* and xi = 0.15 are too far apart"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_value_out_of_range_is_named(model, change, message):
    with pytest.raises(ValueError, match=message):
        replace(model, **change)


@pytest.mark.parametrize("value", ["3", None, True, 3j, [3], sp.Symbol("m"), sp.I])
def test_what_is_not_a_real_number_is_named(model, value):
    with pytest.raises(TypeError, match="mu must be a finite number"):
        replace(model, mu=value)


def test_a_model_is_frozen_hashable_and_pickles(model):
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.lam = 1
    copy = pickle.loads(pickle.dumps(model))
    assert {model: 1}[copy] == 1
    assert copy.exact == model.exact


def test_a_model_takes_keywords_only():
    with pytest.raises(TypeError):
        rq.Model(5, 3, 5, 0.15, 7, 15)


@pytest.mark.parametrize("search", SEARCHES, ids=name)
def test_the_callers_arithmetic_settings_change_nothing(model, search):
    expected = search(model)
    strict = decimal.Context(prec=3, traps=[decimal.Inexact, decimal.FloatOperation])
    with decimal.localcontext(strict), np.errstate(all="raise"):
        assert search(model) == expected


def test_importing_loads_no_library_that_is_slow_to_load():
    slow = {"sympy", "matplotlib", "scipy.optimize"}
    code = f"import sys, retrialq; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"


def test_a_0d_array_is_a_number_wherever_one_is_read(model):
    boxed = {field: np.array(value) for field, value in vars(model).items()}
    assert rq.Model(**boxed) == replace(model, xi=np.array(0.15, np.float32)) == model
    for level, strategy in (rq.observable, (8, 3)), (rq.unobservable, (0.3,)):
        found = level.solve(model, *map(np.array, strategy))
        assert found == level.solve(model, *strategy)


@pytest.mark.parametrize("value", [np.array([3.0, 4]), np.array(True), np.ma.masked])
def test_no_other_array_is_a_number(model, value):
    with pytest.raises(TypeError, match="mu must be a finite number"):
        replace(model, mu=value)


@pytest.mark.parametrize(("yes", "no"), [(1.0, 0.0), (1, 0), (True, False)])
def test_a_rule_may_return_what_numpy_where_does(model, yes, no):
    found = rq.chain.solve(model, lambda i, n: np.where(n <= 8, yes, no))
    assert found == rq.chain.solve(model, rq.chain.thresholds(8, 8, 8))


def test_a_model_is_rebuilt_from_its_vars(model):
    model = replace(model, mu=Fraction(1, 3))
    for other in model, pickle.loads(pickle.dumps(model)), deepcopy(model):
        assert rq.Model(**vars(other)) == model
        assert (other.exact, other.floats) == (model.exact, model.floats)


@pytest.mark.parametrize(
    "N",
    [3**50, Fraction(3**50, 7), sp.Integer(3) ** 10_000],
    ids=lambda N: type(N).__name__,
)
def test_the_callers_decimal_traps_do_not_change_a_refusal(model, N):
    strict = decimal.Context(prec=3, Emax=9, traps=list(decimal.Context().traps))
    with decimal.localcontext(strict), pytest.raises(ValueError, match=r"^N .*e\+\d"):
        replace(model, N=N)
