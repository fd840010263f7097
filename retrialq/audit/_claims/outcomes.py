"""Trying each claim: at the paper's parameters, true and printed, and at random."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from retrialq._display.progress import progress
from retrialq._numbers.inputs import Seed, whole, whole_seed
from retrialq.audit._claims.claim import LETTERS, Claim, Result, Sample, Witness
from retrialq.audit._claims.quantities import PrintedQueue, TrueQueue
from retrialq.audit._claims.queues import (
    HARD_CASES,
    PANELS,
    Panel,
    Variations,
    random_models,
)
from retrialq.audit._claims.shapes import alike
from retrialq.audit._claims.statements import STATEMENTS, Statement
from retrialq.model import Model

_MAX_SETS = 10**6
_FEWEST_POINTS = 3  # A shorter axis shows no trend.
_ROUND_NUMBERS = (1, 2, 3, 5, 10, 20, 0.5, 0.2, 0.1)  # The simplest come first.
_GENERAL = [statement for statement in STATEMENTS if statement.variations]

_Weakness: TypeAlias = tuple[bool, bool]
_judged: dict[tuple[int, int], tuple[Claim, ...]] = {}


def claims(
    *, sets: int = 2000, seed: Seed = 0, executor: Executor | None = None
) -> tuple[Claim, ...]:
    """Test every qualitative statement of the paper's Sections 5 and 6.

    Each is tried along its figures, in the true model and under the printed
    formulas. One that the paper makes in general is also tried on random parameter
    sets: λ from 0.3 to 6, μ from 1 to 6, θ from 1 to 8, ξ from 0.1 to 3 and R from 5
    to 25, each log-uniform and rounded to two figures; N uniform from 1 to 8; C = 1.
    A few hard cases from a wider search may add a counterexample, but are not counted.
    This takes about half a minute, and the answer is remembered.

    Parameters
    ----------
    sets : int, default 2000
        How many random parameter sets to draw.
    seed : int or numpy.random.Generator, default 0
        The same seed gives the same sets.
    executor : concurrent.futures.Executor, optional
        Where to solve the random sets. By default they are solved here, one at a time.

    Returns
    -------
    tuple of Claim
        In the paper's order. Print one to see its grounds. For a tally of the paper's
        claims, take those that are ``counted``.

    Examples
    --------
    >>> from retrialq import audit
    >>> found = {claim.name: claim for claim in audit.claims(sets=20)}
    >>> print(found["crossing"])
    Not reproduced: The optimal n₀ is above n₁ exactly when N > 12.
      Figure 6
      True model: fails. Printed formulas: fails.
    """
    asked = whole("sets", sets, 1, _MAX_SETS), whole_seed(seed)
    if not isinstance(executor, Executor | None):
        raise TypeError(f"executor must be an Executor or None, not {executor!r}")
    if asked not in _judged:
        _judged[asked] = _judge_claims(*asked, executor)
    return _judged[asked]


def _judge_claims(sets: int, seed: int, executor: Executor | None) -> tuple[Claim, ...]:
    run = executor.map if executor else map
    trials = run(_try_around, random_models(sets, seed))
    at_the_figures = _at_the_figures()  # An executor gets on with the trials meanwhile.
    samples = _samples(progress(trials, "Random queues", sets))
    return tuple(
        Claim(
            s.name,
            s.text,
            s.panels,
            true.result,
            printed.result,
            samples.get(s.name),
            s.counted,
            s.note,
            true.up_to,
            printed.up_to,
        )
        for s, (true, printed) in zip(STATEMENTS, at_the_figures, strict=True)
    )


class AxisResult(NamedTuple):
    """A claim's result along whole axes, and where a shorter axis would let it hold."""

    result: Result
    up_to: str = ""


@cache
def _at_the_figures() -> list[tuple[AxisResult, AxisResult]]:
    """Try every claim along its figures, in the true model and as printed."""
    true, printed = cache(TrueQueue), cache(PrintedQueue)
    return [
        (along_figures(s, true), along_figures(s, printed))
        for s in progress(STATEMENTS, "Figures")
    ]


def along_figures(
    statement: Statement, solve: Callable[[Model], TrueQueue]
) -> AxisResult:
    """Try a claim on each of its figures' panels, and give the worst result."""
    panels = [panel for name in statement.panels for panel in PANELS[name]]
    found = [_along_panel(statement, panel, solve) for panel in panels]
    for settled in AxisResult("undefined"), AxisResult("fails"):
        if settled in found:
            return settled
    ends = dict.fromkeys(result.up_to for result in found if result.up_to)
    return AxisResult("fails", " and ".join(ends)) if ends else AxisResult("holds")


def _along_panel(
    statement: Statement, panel: Panel, solve: Callable[[Model], TrueQueue]
) -> AxisResult:
    """Try a claim on the whole axis, and then on shorter and shorter ones.

    Points without a value are left out. So are closed ones, unless the axis is λ.
    """
    queues = [
        queue
        for queue in map(solve, panel.models())
        if all(quantity.read(queue) is not None for quantity in statement.quantities)
        and (statement.about_traffic or not _any_closed(statement, [queue]))
    ]
    if not queues:
        return AxisResult("undefined")
    if _holds(statement, queues):
        return AxisResult("holds")
    for length in range(len(queues) - 1, _FEWEST_POINTS - 1, -1):
        end = getattr(queues[length - 1].model, panel.parameter)
        if end >= panel.mentioned and _holds(statement, queues[:length]):
            return AxisResult("fails", f"{LETTERS[panel.parameter]} = {end:g}")
    return AxisResult("fails")


def _curves(statement: Statement, queues: Sequence[TrueQueue]) -> list[tuple[Any, ...]]:
    """Read each quantity of a claim at each of some queues."""
    return [tuple(map(quantity.read, queues)) for quantity in statement.quantities]


def _holds(statement: Statement, queues: Sequence[TrueQueue]) -> bool:
    return bool(statement.test(*_curves(statement, queues)))


def _any_closed(statement: Statement, queues: Sequence[TrueQueue]) -> bool:
    """Say whether an equilibrium or optimum in the claim is closed at any queue."""
    return any(q.is_closed(queue) for q in statement.quantities for queue in queues)


def _closed_and_holds(statement: Statement, around: Variations) -> tuple[bool, bool]:
    """Say whether a random queue counts as closed for a claim, and if that holds."""
    queues = [around[name] for name in statement.variations]
    if statement.about_traffic:
        closed = any(
            all(quantity.is_closed(around[name]) for name in ("heavy", "full", "light"))
            for quantity in statement.quantities
        )
    else:
        closed = _any_closed(statement, queues)
    return closed, _holds(statement, queues)


def _weakness(statement: Statement, around: Variations) -> _Weakness:
    """Say what makes a counterexample less convincing: N = 1, and ending in a tie."""
    (ends,) = zip(*_curves(statement, [around[statement.variations[-1]]]), strict=True)
    return around.model.N == 1, any(alike(*pair) for pair in combinations(ends, 2))


class _Trial(NamedTuple):
    """How a claim fared at one queue. Only a counterexample has a `weakness`."""

    model: Model
    closed: bool
    holds: bool
    weakness: _Weakness | None


def _try_around(model: Model) -> dict[str, _Trial]:
    """Try every general claim at a queue, solving it once for all of them."""
    around, trials = Variations(model), {}
    for statement in _GENERAL:
        closed, holds = _closed_and_holds(statement, around)
        weakness = None if closed or holds else _weakness(statement, around)
        trials[statement.name] = _Trial(model, closed, holds, weakness)
    return trials


def _samples(at_random: Iterable[dict[str, _Trial]]) -> dict[str, Sample]:
    """Tally the random trials, and find a counterexample there or in the hard cases."""
    tallies: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)
    failures: dict[str, dict[Model, _Weakness]] = defaultdict(dict)
    for counted, queues in (True, at_random), (False, map(_try_around, HARD_CASES)):
        for trials in queues:
            for name, trial in trials.items():
                tallies[name][trial.closed, trial.holds] += counted
                if trial.weakness is not None:
                    failures[name][trial.model] = trial.weakness
    return {
        s.name: Sample(
            open=(tally := tallies[s.name])[False, False] + tally[False, True],
            open_holds=tally[False, True],
            closed=tally[True, False] + tally[True, True],
            closed_holds=tally[True, True],
            counterexample=_witness(s, failures[s.name]) if failures[s.name] else None,
        )
        for s in _GENERAL
    }


_variations_of = lru_cache(maxsize=256)(Variations)


def _witness(statement: Statement, failures: dict[Model, _Weakness]) -> Witness:
    """Choose the most convincing small counterexample, and round its parameters."""
    model = min(failures, key=lambda m: (failures[m], m.N + m.R * m.mu))
    weakness = failures[model]
    for name in ("R", "N", "lam", "mu", "theta", "xi"):
        for value in _ROUND_NUMBERS:
            if value == getattr(model, name) or (name == "N" and value > model.N):
                break
            rounder = _variations_of(replace(model, **{name: value}))  # type: ignore[arg-type]
            still_fails = not any(_closed_and_holds(statement, rounder))
            if still_fails and _weakness(statement, rounder) <= weakness:
                model = rounder.model
                break
    queues = [_variations_of(model)[name] for name in statement.variations]
    labels = (quantity.label for quantity in statement.quantities)
    values = dict(zip(labels, _curves(statement, queues), strict=True))
    return Witness(tuple(queue.model for queue in queues), values)
