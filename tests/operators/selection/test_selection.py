"""The engine's selections, held to probabilities that are worked out by hand or by enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.config.loading import load_config
from evoframe.core.context import Context, Heat
from evoframe.core.declarations import REGISTRY, choose
from evoframe.core.operators import Selection
from evoframe.core.ranking import score
from evoframe.errors import InputError
from evoframe.operators.selection.scaling import SCALINGS, scaled
from tests.sampling.frequencies import DRAWS, assert_drawn_by, assert_outcomes, orderings, shares

INF = math.inf
EVERY = [
    *REGISTRY["selection"],
    *({"name": "roulette", "scaling": scaling} for scaling in SCALINGS),
    {"name": "roulette", "cutoff": 0.5},
    {"name": "roulette", "replace": False},
    {"name": "random", "replace": False},
    {"name": "tournament", "size": 40},
    {"name": "tournament", "replace": False},
    {"name": "rank", "curve": "exponential", "pressure": 3},
    {"name": "boltzmann", "temperature": 1e-3, "draw": "in_place"},
]
any_scores = st.lists(st.floats(allow_nan=False) | st.sampled_from([0, 1, -INF]), min_size=1, max_size=12)


def select(choice, scores, count=DRAWS, rng=1, heat=None):
    context = Context(None, np.random.default_rng(rng), heat=heat)
    return choose(Selection, choice).select(np.array(scores, float), count, context)


@pytest.mark.parametrize("name", ["roulette", "sus", "remainder"])
@pytest.mark.parametrize(
    ("scores", "weights"),
    [
        ([-1, -2, -7], [14, 7, 2]),
        ([1, 2, 7], [1, 2, 7]),
        ([0, 0, 0], [1, 1, 1]),
        ([0, 0, 5], [0, 0, 1]),
        ([1, 1, 1.01], [1, 1, 1.01]),
        ([-1, 0, 3], [0.04, 1.04, 4.04]),
        ([1, -INF, 3], [1, 0, 3]),
        ([1e308] * 3, [1, 1, 1]),
        ([1, INF, 1e308], [0, 1, 0]),
    ],
)
def test_proportional_weights(name, scores, weights):
    assert_drawn_by(select(name, scores, DRAWS if name == "roulette" else 10**5), weights)


@pytest.mark.parametrize(
    ("options", "scores", "weights"),
    [
        ({"scaling": "window"}, [101, 102, 104], [0, 1, 3]),
        ({"scaling": "window"}, [-1.5e308, 0, 1.5e308], [0, 1, 2]),
        ({"scaling": "sigma"}, [8, 8, 12, 12], [0.5, 0.5, 1.5, 1.5]),
        ({"scaling": "sigma", "pressure": 5}, [8, 8, 12, 12], [0.1, 0.1, 3, 3]),
        ({"scaling": "linear"}, [10, 10, 11, 17], [0.6, 0.6, 0.8, 2]),
        ({"scaling": "linear"}, [0, 7, 8, 9], [0, 7, 8, 9]),
        ({"scaling": "power", "pressure": 3}, [1, 2, 3], [1, 8, 27]),
        ({"scaling": "power"}, [-1, -2], [4, 1]),
        ({"cutoff": 3}, [1, 2, 70], [1, 2, 3]),
        ({"name": "rank", "pressure": 2}, [5, -3, 900], [1, 0, 2]),
        ({"name": "rank", "pressure": 1.6}, [7, 1, 7, 9], [1, 0.4, 1, 1.6]),
        ({"name": "rank", "curve": "exponential", "pressure": 12 / 7}, [3, 2, 1], [4, 2, 1]),
        ({"name": "rank", "curve": "exponential", "pressure": 12 / 7}, [3, 3, 1], [3, 3, 1]),
        ({"name": "boltzmann", "temperature": 2}, [-9000, -9001, -9004], np.exp([0, -0.5, -2])),
        ({"name": "boltzmann"}, [10, 30], np.exp([-1, 1])),
        ({"name": "boltzmann", "temperature": 1, "draw": "in_place"}, [0, 1, 2, 2], np.exp([0, 1, 2, 2])),
        ({"name": "truncation"}, [4, 1, 3, 2], [1, 0, 1, 0]),
        ({"name": "truncation"}, [4, 1, 3, 3], [2, 0, 1, 1]),
        ({"name": "truncation", "fraction": 0.01}, [4, 1, 3], [1, 0, 0]),
        ({"name": "random"}, [4, 1, -INF, 3], [1, 1, 0, 1]),
        ({"name": "tournament", "size": 3}, [1, 3, 2], [1, 19, 7]),
        ({"name": "tournament", "size": 3, "replace": False}, [1, 3, 2], [0, 1, 0]),
        ({"name": "tournament", "size": 20}, range(30), np.diff(np.arange(31.0) ** 20)),
    ],
)
def test_exact_probabilities(options, scores, weights):
    count = DRAWS // 10 if "draw" in options else DRAWS
    assert_drawn_by(select({"name": "roulette", **options}, scores, count), weights)


@pytest.mark.parametrize("replace", [True, False])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_tournaments_with_ties_match_an_enumeration(size, replace):
    scores = [2, 5, 2, 1, 5]
    entries = itertools.product(range(5), repeat=size) if replace else itertools.permutations(range(5), size)
    wins = np.bincount([max(entrants, key=scores.__getitem__) for entrants in entries], minlength=5)
    assert_drawn_by(select({"name": "tournament", "size": size, "replace": replace}, scores), wins)


def test_boltzmann_follows_the_schedule():
    picks = select({"name": "boltzmann", "pressure": 0.5}, [0, 1, 2], heat=Heat(9.0, 3.0))
    assert_drawn_by(picks, np.exp([0, 1.5, 3]))


@pytest.mark.parametrize(("name", "most"), [("sus", np.ceil), ("remainder", lambda counts: counts + 2)])
def test_low_variance_schemes_keep_close_to_the_expected_counts(name, most):
    scores, rng = [1, 2.5, 0, 4, 6.5], np.random.default_rng(1)
    expected = 5 * shares(scores)
    pools = np.array([select(name, scores, 5, rng) for _ in range(6000)])
    counts = (pools[:, :, None] == np.arange(5)).sum(axis=1)
    assert (np.floor(expected) <= counts).all() and (counts <= most(expected)).all()
    assert counts.mean(axis=0) == pytest.approx(expected, abs=0.025)
    assert_drawn_by(pools[:, 0], scores)  # mates are neighbours, so the pool must be shuffled


def test_roulette_without_replacement():
    choice, rng = {"name": "roulette", "replace": False}, np.random.default_rng(1)
    pairs = [tuple(select(choice, [1, 2, 6], 2, rng).tolist()) for _ in range(4000)]
    ordered = orderings([1, 2, 6], 2)
    assert_outcomes(pairs, {pair: ordered[pair] + ordered[pair[::-1]] for pair in ordered})
    assert np.bincount(select(choice, [0, -INF, 1, 6], 8)).tolist() == [2, 0, 3, 3]


@pytest.mark.parametrize("choice", EVERY, ids=str)
@given(scores=any_scores, count=st.integers(1, 30))
def test_every_selection_gives_the_count_and_never_a_failed_member(choice, scores, count):
    pool = select(choice, scores, count)
    assert pool.shape == (count,) and pool.dtype == np.int64 and pool.min() >= 0
    assert min(scores[member] for member in pool) > -INF or max(scores) == -INF
    assert (pool == select(choice, scores, count)).all()


@pytest.mark.parametrize("choice", EVERY, ids=str)
def test_every_selection_treats_equals_alike_and_never_favours_the_worse(choice):
    for level in (0, -3, 1e308):
        assert_drawn_by(select(choice, [level] * 3, 6000), [1, 1, 1])
    for scores in ([-7, -2, -1], [1, 2, 7], [-2, 0, 5]):
        assert (np.diff(np.bincount(select(choice, scores, 30_000), minlength=3)) > -500).all()


@given(any_scores, st.sampled_from(list(SCALINGS)))
def test_a_better_score_never_gets_less_weight(scores, scaling):
    weights = scaled(np.sort(np.array(scores, float)), scaling)
    assert np.isfinite(weights).all() and weights[0] >= 0 and weights[-1] > 0
    assert (np.diff(weights) >= 0).all()


@pytest.mark.parametrize("values", list(itertools.permutations([1, math.nan, 3])))
@pytest.mark.parametrize(("sense", "best"), [("min", 1), ("max", 3)])
def test_nan_is_never_picked_and_never_best(values, sense, best):
    problem = load_config(
        {"problem": {"name": "custom", "genome": ef.Binary(4), "sense": sense}}
    ).plan.problem
    scores = score(np.array(values)[:, None], problem)
    for choice in EVERY:
        assert not np.isnan(np.array(values)[select(choice, scores, 200)]).any()
    ga = ef.GA(ef.Real(0, 1), sense=sense, population=3, seed=1)
    ga.ask()
    ga.tell(values)
    assert ga.result.best_value == best


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"name": "rank", "pressure": 3}, "selection.pressure must be at most 2"),
        ({"name": "sus", "scaling": "window", "pressure": 3}, "needs scaling sigma, linear or power"),
        ({"name": "roulette", "scaling": "sigam"}, "sigma"),
        ({"name": "tournament", "size": 11, "replace": False}, "at most the population of 10"),
        ({"name": "truncation", "fraction": 0}, "selection.fraction"),
    ],
)
def test_bad_settings_are_refused(choice, message):
    with pytest.raises(InputError, match=message):
        load_config({"problem": {"name": "onemax", "size": 4}, "population": 10, "selection": choice})
