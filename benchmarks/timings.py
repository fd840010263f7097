"""Time the solvers beside their baselines, and check that both give the same answer."""

import math
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import baselines

import retrialq as rq

MODEL = rq.Model(lam=3, mu=3, theta=5, xi=0.2, N=6, R=20)  # Figure 14, at λ = 3.
ORDERINGS = ("COLAMD", "NATURAL")
ROUNDS = 7

Job = Callable[[], object]


def race(*jobs: Job) -> list[float]:
    """Give each job's best time. They take turns, so that noise falls on all alike."""

    def seconds(job: Job, calls: int) -> float:
        start = time.perf_counter()
        for _ in range(calls):
            job()
        return (time.perf_counter() - start) / calls

    calls = [math.ceil(0.1 / seconds(job, 1)) for job in jobs]
    rounds = [list(map(seconds, jobs, calls)) for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def duration(seconds: float) -> str:
    """Write a time to three figures."""
    scale, unit = next(
        x for x in [(1, "s"), (1e3, "ms"), (1e6, "µs")] if seconds * x[0] >= 1
    )
    return f"{seconds * scale:.3g}\N{NO-BREAK SPACE}{unit}"


def threshold(states: int) -> int:
    """Give the n0 = n1 at which the chain has about so many states."""
    return (states - 4) // 3


def against_spsolve(
    name: str, ours: Callable[[], float], sparse: Callable[..., float]
) -> list[str]:
    """Race one job against `spsolve` in its quicker ordering."""
    theirs = [partial(sparse, ordering=ordering) for ordering in ORDERINGS]
    for job in theirs:
        if not math.isclose(ours(), job(), rel_tol=1e-8):
            raise SystemExit(f"{name}: we give {ours()}, and spsolve gives {job()}")
    mine, *others = race(ours, *theirs)
    return [name, duration(mine), duration(min(others)), f"{min(others) / mine:,.0f}×"]


def solving(states: int, lam: float) -> list[str]:
    """Race `observable.solve`."""
    model, n = replace(MODEL, lam=lam), threshold(states)
    return against_spsolve(
        f"`observable.solve`, {states:,} states, λ = {lam}",
        lambda: rq.observable.solve(model, n, n).welfare,
        partial(baselines.sparse_welfare, model.floats, n, n),
    )


def optimising() -> list[str]:
    """Race `observable.optimum` against trying every pair of thresholds."""
    return against_spsolve(
        "`observable.optimum`, against every pair up to 40",
        lambda: rq.observable.optimum(MODEL).welfare,
        partial(baselines.sparse_optimum, MODEL.floats, 40),
    )


def simulating(customers: int = 200_000) -> list[str]:
    """Race the simulation against SimPy."""
    best = rq.observable.optimum(MODEL)
    rule = rq.chain.thresholds(*best.strategy)
    ours = partial(rq.simulation.run, MODEL, rule, customers=customers, seed=1)
    theirs = partial(
        baselines.simpy_welfare, MODEL.floats, *best.strategy, customers, 1
    )
    found = ours().welfare
    if (
        max(abs(x - best.welfare) for x in (found.mean, theirs()))
        > found.high - found.low
    ):
        raise SystemExit(f"the simulations give {found} and {theirs()}")
    mine, other = race(ours, theirs)
    name = f"`simulation.run`, {customers:,} customers, against SimPy"
    return [name, duration(mine), duration(other), f"{other / mine:,.0f}×"]


def ratios() -> list[list[str]]:
    """Give the table of speeds."""
    solves = [solving(states, lam) for states in (400, 400_000) for lam in (3, 2.11)]
    return [["Job", "Ours", "Baseline", "Ratio"], *solves, optimising(), simulating()]


def growth() -> list[list[str]]:
    """Give the table of time and memory against size."""
    rows = [["States", "Time", "For each state", "Peak memory", "For each state"]]
    for states in 10**4, 10**5, 10**6:
        n = threshold(states)
        job = partial(rq.observable.solve, replace(MODEL, lam=2.11), n, n)
        (seconds,) = race(job)
        tracemalloc.start()
        job()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        time_cells = [duration(seconds), f"{seconds / states * 1e9:.1f} ns"]
        memory_cells = [f"{peak / 1e6:.3g} MB", f"{peak / states:.0f} bytes"]
        rows.append([f"{states:,}", *time_cells, *memory_cells])
    return rows


def searches() -> list[list[str]]:
    """Give the table of times for the searches, which have no baseline."""
    rich = replace(MODEL, lam=1, R=5000)
    jobs = {
        "`observable.optimum`, λ = 1, R = 5000": partial(rq.observable.optimum, rich)
    }
    for level in rq.unobservable, rq.almost_observable, rq.planner:
        name = level.__name__.removeprefix("retrialq.")
        jobs[f"`{name}.optimum`"] = partial(level.optimum, MODEL)
    times = map(duration, race(*jobs.values()))
    return [["Job", "Time"], *map(list, zip(jobs, times, strict=True))]
