from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from operator import attrgetter

import pytest

import retrialq as rq
from retrialq import audit, chain
from retrialq.audit._claims import outcomes
from retrialq.audit._claims import quantities as at
from retrialq.audit._claims import shapes as shape
from retrialq.audit._claims.queues import PANELS, RANGES, Variations, random_models
from retrialq.audit._claims.statements import STATEMENTS

SETS = 20
BY_NAME = {statement.name: statement for statement in STATEMENTS}


@pytest.fixture(scope="module")
def claims():
    return {claim.name: claim for claim in audit.claims(sets=SETS)}


def test_every_figure_has_a_claim_and_every_claim_a_name_of_its_own(claims):
    assert len(claims) == len(STATEMENTS)
    assert {name for claim in claims.values() for name in claim.figures} == set(PANELS)


def test_every_random_set_is_counted_once(claims):
    samples = [claim.sample for claim in claims.values() if claim.sample]
    assert {sample.open + sample.closed for sample in samples} == {SETS}
    for sample in samples:
        assert sample.counterexample or sample.open_holds == sample.open


@pytest.mark.parametrize(
    ("name", "true", "printed", "outcome"),
    [
        ("crossing", "fails", "fails", "not reproduced"),
        ("n1-with-N", "holds", "holds", "reproduced"),
        ("shown-hump", "fails", "fails", "reproduced in part"),
        ("least-with-N", "holds", "fails", "reproduced"),
        ("swarm-thresholds", "holds", "undefined", "reproduced"),
        ("rate-above", "holds", "holds", "reproduced"),
        ("shown-congestion", "holds", "holds", "reproduced in part"),
        ("planner-hides", "holds", "holds", "reproduced"),
    ],
)
def test_the_three_results_are_told_apart(claims, name, true, printed, outcome):
    claim = claims[name]
    assert (claim.true, claim.printed, claim.outcome) == (true, printed, outcome)
    text = " ".join(str(claim).split())
    assert text.startswith(f"{outcome.capitalize()}: {claim.statement}")


def test_a_counterexample_is_open_and_fails_in_the_chain(claims):
    (model,) = claims["shown-congestion"].sample.counterexample.models
    selfish, best = (
        chain.solve(model, chain.thresholds(*solver(model).strategy), exact=True)
        for solver in (rq.observable.equilibrium, rq.observable.optimum)
    )
    assert 0 < selfish.mean_in_orbit < best.mean_in_orbit


def test_a_hard_case_counts_against_a_claim_that_the_sample_passes(claims):
    claim = claims["best-with-mu"]
    assert claim.sample.share == 1
    assert claim.outcome == "reproduced in part"
    slow, fast = claim.sample.counterexample.models
    assert fast == replace(slow, mu=2 * slow.mu)
    before, after = (rq.observable.optimum(m).strategy.n0 for m in (slow, fast))
    assert 0 <= after < before


def test_restatements_and_our_own_rows_leave_the_tally_and_say_why(claims):
    left_out = {name: claim for name, claim in claims.items() if not claim.counted}
    assert left_out.keys() == {
        *("swarm-thresholds", "swarm-rate", "selfish-with-xi", "cases"),
        *("hidden-congestion", "one-equilibrium"),
        *("depends-for-customers", "depends-for-planner"),
    }
    for claim in left_out.values():
        assert claim.note
        assert f"Not counted. {claim.note}" in " ".join(str(claim).split())


def test_a_claim_that_fails_only_far_along_its_axis_says_where(claims):
    claim = claims["n1-above"]
    assert (claim.true, claim.true_up_to) == ("fails", "μ = 50")
    assert "True model: holds up to μ = 50." in str(claim)
    solvers = rq.observable.equilibrium, rq.observable.optimum
    for mu, above in (50, True), (100, False):
        model = replace(PANELS["9"][0].model, mu=mu)
        selfish, best = (solver(model).strategy.n1 for solver in solvers)
        assert (selfish > best) == above


def test_an_axis_too_short_for_the_papers_own_numbers_saves_no_claim(claims):
    (panel,) = PANELS["6"]
    short = [at.TrueQueue(model) for model in panel.models()[:5]]
    assert outcomes._holds(BY_NAME["crossing"], short)
    assert not claims["crossing"].true_up_to


def test_axes_three_times_as_long_change_no_result(claims, monkeypatch):
    for name, panels in PANELS.items():
        longer = [p._replace(values=[*p.values, 3 * p.values[-1]]) for p in panels]
        monkeypatch.setitem(PANELS, name, longer)
    solve = cache(at.TrueQueue)
    for claim in filter(attrgetter("counted"), claims.values()):
        found = outcomes.along_figures(BY_NAME[claim.name], solve)
        assert found == (claim.true, claim.true_up_to), claim.name


def test_a_failure_that_needs_n_to_be_1_is_only_a_caveat(claims):
    claim = claims["customers-balk"]
    (model,) = claim.sample.counterexample.models
    assert (model.N, claim.caveat, claim.outcome) == (1, "N = 1", "reproduced")
    assert rq.observable.equilibrium(model).throughput > 0
    assert rq.observable.equilibrium(replace(model, N=2)).throughput == 0
    assert not claims["shown-grows"].caveat


def test_light_traffic_lands_in_the_narrowest_window_in_which_joining_pays():
    light = Variations(rq.Model(lam=1, mu=1, theta=78, xi=14, N=2, R=3))["light"]
    assert rq.unobservable.equilibrium(light.model).welfare > 0


def test_a_counterexample_is_told_in_words():
    slow = rq.Model(lam=7e-5, mu=1, theta=2, xi=2, N=2, R=10)
    values = {"N": (2, 2), "optimal n0": (3, -1), "optimal n1": (5, 5)}
    assert str(audit.Witness((slow, replace(slow, xi=4)), values)) == (
        "λ = 0.00007, μ = 1, θ = 2, N = 2, R = 10 and C = 1: as ξ goes from 2 to 4, "
        "the optimal n₀ goes from 3 to −1 and the optimal n₁ stays at 5"
    )


def test_a_verdict_follows_the_numbers():
    class Lavish(at.TrueQueue):
        @property
        def unobservable_optimum(self):
            return self._under_chance(self.game.equilibrium() * 1.001)

    statement = BY_NAME["rate-above"]
    assert outcomes.along_figures(statement, at.TrueQueue) == ("holds", "")
    assert outcomes.along_figures(statement, Lavish) == ("fails", "")


def test_the_shared_game_gives_the_answers_of_the_public_solvers():
    for model in random_models(20, seed=1):
        around = Variations(model)
        for name in ("drawn", "sparse", "light", "heavy"):
            queue = around[name]
            for rate, solver in (
                (queue.unobservable_equilibrium, rq.unobservable.equilibrium),
                (queue.unobservable_optimum, rq.unobservable.optimum),
            ):
                solution = solver(queue.model)
                expected = [getattr(solution, field) for field in rate._fields]
                assert list(rate) == pytest.approx(expected, rel=1e-9, abs=1e-14)


def test_counting_signs_finds_the_solvers_stable_equilibria():
    for model in random_models(100, seed=2):
        found = [e for e in rq.unobservable.equilibria(model) if e.solution.throughput]
        counted = at.STABLE_EQUILIBRIA.read(at.TrueQueue(model))
        assert counted == sum(e.stable for e in found)


def test_the_random_sets_are_seeded_and_in_their_stated_ranges():
    models = list(random_models(200, seed=3))
    assert (
        models == list(random_models(200, seed=3)) != list(random_models(200, seed=4))
    )
    assert {model.N for model in models} == set(range(1, 9))
    for name, (low, high) in RANGES.items():
        assert all(low <= getattr(model, name) <= high for model in models)
        assert f"from {low} to {high}" in " ".join(audit.claims.__doc__.split())


@pytest.mark.parametrize(
    ("test", "passes", "fails"),
    [
        (shape.rises, [[1, 1, 2]], [[1, 1, 1]]),
        (shape.rises, [[1, 1]], [[1, 3, 2]]),
        (shape.falls, [[2, 1], [3, 3]], [[2, 1], [3, 4]]),
        (shape.above, [[2, 3], [1, 2]], [[2, 3], [1, 3]]),
        (shape.not_below, [[1], [1 + 1e-12]], [[1], [1.001]]),
        (
            shape.rise_faster,
            [[0, 3], [0, 3], [0, 3], [0, 1]],
            [[0, 3], [0, 1], [0, 1], [0, 2]],
        ),
        (shape.levels_off, [[1, 5, 9], [1, 100, 100.5]], [[1, 5, 9], [1, 100, 102]]),
        (shape.levels_off, [[1, 3], [1, 1]], [[1, 4], [1, 1]]),
        (shape.ends_constant, [[1, 2, 2]], [[1, 2, 2.001]]),
        (shape.zero_then_rises_then_falls, [[0, 5, 4]], [[0, 5, 4.9]]),
        (shape.zero_then_rises_then_falls, [[0, 5, 0]], [[1, 5, 4]]),
        (shape.zero_then_rises_then_falls, [[0, 5, 4, 4.1]], [[0, 5, 4, 4.5, 0]]),
        (shape.starts_no_lower, [[0, 1], [0, 2]], [[1, 3], [2, 2]]),
        (shape.starts_ahead, [[0, 2, 1], [0, 1, 2]], [[0, 1, 3], [0, 2, 2]]),
        (shape.is_overtaken, [[2, 1], [1, 2]], [[2, 1, 0], [1, 2, 0]]),
        (shape.is_overtaken, [[1], [2]], [[2, 2], [1, 2]]),
    ],
)
def test_each_word_can_be_true_and_false(test, passes, fails):
    assert test(*passes)
    assert not test(*fails)


def test_the_answer_is_remembered():
    found = audit.claims(sets=SETS)
    assert audit.claims(sets=float(SETS), seed=0) is found


def test_an_executor_solves_the_random_queues_and_changes_no_answer(
    claims, monkeypatch
):
    monkeypatch.setattr(outcomes, "_judged", {})
    with ThreadPoolExecutor() as pool:
        assert audit.claims(sets=SETS, executor=pool) == tuple(claims.values())
    with pytest.raises(RuntimeError, match="shutdown"):
        audit.claims(sets=1, executor=pool)


@pytest.mark.parametrize(
    ("name", "value"),
    [("sets", 0), ("sets", 10**9), ("seed", -1), ("seed", None), ("executor", 2)],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        audit.claims(**{name: value})
