"""Past a limit the refusal must come before the work, so these run under a cap."""

import os
import subprocess
import sys

import pytest

pytest.importorskip("resource", reason="this system cannot cap a process")

REFUSALS = {
    "rq.observable.solve(m, 10**7 + 1, 5)": "n0 = 10000001 is above the limit",
    "rq.planner.solve(m, 8, 10**12, 5)": "n1 = 1000000000000 is above the limit",
    "rq.observable.solve(m, 8, 10**6, exact=True)": "limit of 5,000 for exact",
    "rq.observable.solve(replace(m, lam=2**0.5), 8, 4000, exact=True)": "for exact",
    "rq.unobservable.solve(m, 0.1, exact=True).pi[1, 10**9]": "for exact",
    "rq.almost_observable.solve(m, 1, 0.1).pi.up_to(10**10)": "above the limit",
    "rq.observable.equilibrium(replace(m, R=1e9))": "limit of 10,000,000",
    "rq.observable.optimum(replace(m, lam=1, R=1e9))": "limit of 10,000,000",
    "rq.planner.optimum(replace(m, lam=1, R=1e99))": "limit of 10,000,000",
    "rq.chain.generator(m, rq.chain.thresholds(8, 10**7))": "limit of 2,000",
    "rq.chain.solve(m, rq.chain.chances(1, 1, 1), cutoff=10**9)": "limit of 20,000",
    "rq.simulation.run(m, min, customers=10**9, seed=1)": "limit of 10,000,000",
}

CAPPED = """
import resource, sys
from dataclasses import replace
import retrialq as rq, retrialq.simulation

m = rq.Model(lam=5, mu=3, theta=5, xi=0.15, N=7, R=15)
if sys.platform == "linux":
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 60 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for call in sys.argv[1:]:
    try:
        eval(call)
        print("no refusal")
    except ValueError as error:
        print(error)
"""


def test_sizes_past_the_limits_are_refused_before_memory_or_time_is_taken():
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *REFUSALS],
        env={**os.environ, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 0, run.stderr
    for expected, message in zip(
        REFUSALS.values(), run.stdout.splitlines(), strict=True
    ):
        assert expected in message
