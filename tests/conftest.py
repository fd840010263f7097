import os

import collect_garbage_seldom
import pytest
from hypothesis import settings

import retrialq as rq

os.environ["PYTHONSTARTUP"] = collect_garbage_seldom.__file__  # Each kernel runs it.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def model():
    """The parameters of the paper's Figure 6, at N = 7."""
    return rq.Model(lam=5, mu=3, theta=5, xi=0.15, N=7, R=15)
