import array
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evoframe import EvoframeError
from evoframe.sampling import methods, roulette
from evoframe.sampling.acceptance import accept
from evoframe.sampling.distinct import minus_log
from tests.sampling.frequencies import DRAWS, assert_drawn_by, assert_outcomes, fits, orderings, shares

METHODS = ["auto", "acceptance", "hybrid", "binary", "linear"]
WEIGHTS = {
    "even": [1, 2, 3, 4, 5, 6],
    "zeros at the ends": [0, 3, 0, 1, 2, 0],
    "one dominant": [1] * 20 + [60] + [2] * 10,
    "several dominant": [40, 0, *[1] * 30, 25, 0.5, 9, 70],
    "huge": [1e308, 1.7e308, 0.5e308, 1],
    "subnormal": [5e-324, 15e-324, 0, 10e-324],
    "subnormal and dominant": [5e-324] * 12 + [200e-324],
    "far apart": [1e-300, 1e300, 3e300, 5e-324],
}
any_weights = st.lists(st.floats(0, allow_infinity=False), min_size=1, max_size=80).filter(any)


def test_these_tests_would_catch_a_bias_of_two_percent():
    fair = np.array([0.04, 0.16, 0.3, 0.5])
    rng = np.random.default_rng(1)
    assert fits(rng.multinomial(DRAWS, fair), fair)
    for index in range(4):
        biased = fair * (1 - 1.02 * fair[index]) / (1 - fair[index])
        biased[index] = 1.02 * fair[index]
        assert not fits(rng.multinomial(DRAWS, biased), fair)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", WEIGHTS)
def test_exact_probabilities(method, kind):
    assert_drawn_by(roulette(WEIGHTS[kind], DRAWS, 1, method), WEIGHTS[kind])


@pytest.mark.parametrize("method", METHODS[:4])
def test_exact_probabilities_under_a_heavy_tail(method):
    weights = np.random.default_rng(1).lognormal(0, 3, 2000)
    assert_drawn_by(roulette(weights, DRAWS, 2, method), weights)


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize("k", [1, 127, 128, 129, 256, 257])
def test_a_call_writes_all_of_its_picks_and_nothing_beyond(method, k, monkeypatch):
    for weights in ([0, 1, 1, 1], [0] * 300 + [1, 2], [0, *[1] * 50, 500]):
        room = np.full(k + 200, -1)
        monkeypatch.setattr(methods, "room_for", lambda count, room=room: room[:count])
        assert np.take(weights, roulette(weights, k, 1, method)).all()
        assert (room[:k] >= 0).all() and (room[k:] == -1).all()


@given(st.floats(2.0**-54, 1, exclude_max=True))
def test_waiting_times_are_logarithms_to_the_last_digits(uniform):
    assert minus_log(uniform) == pytest.approx(-math.log(uniform), rel=1e-15, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_neighbouring_draws_are_independent(method):
    weights = [1, 1, 2, 20, 0, 0, 0, 0]
    pairs = roulette(weights, DRAWS, 3, method).reshape(-1, 2)
    assert_drawn_by(pairs @ [8, 1], np.outer(weights, weights).ravel())


@pytest.mark.parametrize("method", METHODS[:3])
def test_short_calls_are_as_exact_as_long_ones(method):
    weights, rng = [0] * 200 + [1, 3, 0.5], np.random.default_rng(1)
    picks = np.array([roulette(weights, 3, rng, method) for _ in range(10_000)])
    for place in picks.T:
        assert_drawn_by(place, weights)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bound", [6, 11.5, 1e308])
def test_a_bound_leaves_the_probabilities_alone(method, bound):
    assert_drawn_by(roulette(WEIGHTS["even"], DRAWS, 4, method, bound=bound), WEIGHTS["even"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cutoff", [5e-324, 1.5, 30, 1000])
def test_a_cutoff_caps_the_weights(method, cutoff):
    weights = WEIGHTS["several dominant"]
    assert_drawn_by(roulette(weights, DRAWS, 5, method, cutoff=cutoff), np.minimum(weights, cutoff))


@pytest.mark.parametrize("method", METHODS[:4])
@pytest.mark.parametrize("weight", [1, 5e-324, 1e308])
def test_one_weight_among_a_million_zeros_does_not_take_a_million_attempts_a_draw(method, weight):
    weights = np.zeros(10**6)
    weights[1234] = weight
    assert (roulette(weights, 10**6, 1, method) == 1234).all()


@pytest.mark.parametrize(("method", "turns"), [("auto", True), ("acceptance", False)])
def test_only_auto_turns_to_the_hybrid_at_fifty_attempts_a_draw(method, turns, monkeypatch):
    calls = []
    monkeypatch.setattr(methods, "hybrid", lambda *arguments: calls.append(arguments))
    roulette([1] + [0] * 49, 10_000, 1, method)
    assert bool(calls) == turns


@pytest.mark.parametrize("ceiling", [1.0, 3.0])
def test_attempts_average_the_ceiling_over_the_mean_weight(ceiling):
    weights, picks = np.linspace(0, 1, 101), np.empty(10**6, np.int64)
    tau = ceiling / weights.mean()
    assert accept(weights, ceiling, 1.02 * tau, np.uint64(1), picks) == len(picks)
    assert accept(weights, ceiling, 0.98 * tau, np.uint64(1), picks) < len(picks)


@pytest.mark.parametrize("scale", [0.3, 5e-324, 2e307])
def test_without_replacement_every_order_has_its_probability(scale):
    """Within each copy of the weights, the order of the draws is that of a wheel of its own."""
    weights, copies = np.array([1.0, 2.0, 5.0]) * scale, DRAWS // 4
    picks = roulette(np.tile(weights, copies), 3 * copies, 1, replace=False)
    when = np.empty_like(picks)
    when[picks] = np.arange(len(picks))
    chances = np.zeros((3, 3))
    for (first, second), chance in orderings(weights, 2).items():
        chances[first, second] = chance
    assert_drawn_by(when.reshape(-1, 3).argsort() @ [3, 1, 0], chances.ravel())


@pytest.mark.parametrize("k", [30_000, 200_000])
def test_without_replacement_a_part_is_drawn_like_the_start_of_the_whole(k):
    weights, rng, firsts = [1, 2, 5, 0], np.random.default_rng(1), []
    for _ in range(600_000 // k):
        copies, members = np.divmod(roulette(np.tile(weights, 250_000), k, rng, replace=False), 4)
        firsts.append(members[np.unique(copies, return_index=True)[1]])
    assert_drawn_by(np.concatenate(firsts), weights)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("few", [[1, 2, 3, 4], [1e30, 1e15, 1, 2]])
def test_without_replacement_few_are_drawn_in_order(method, few):
    weights, rng = np.array(few + [0] * 96, float), np.random.default_rng(1)
    drawn = [tuple(roulette(weights, 3, rng, method, replace=False).tolist()) for _ in range(3000)]
    assert_outcomes(drawn, orderings(few, 3))


def test_without_replacement_a_cutoff_applies():
    rng = np.random.default_rng(1)
    drawn = [tuple(roulette([1, 2, 50], 2, rng, replace=False, cutoff=3).tolist()) for _ in range(5000)]
    assert_outcomes(drawn, orderings([1, 2, 3], 2))


@given(any_weights, st.sampled_from(METHODS), st.booleans(), st.floats(0, 1))
def test_any_valid_weights_give_indices_with_weight_and_stay_unchanged(weights, method, replace, part):
    given_array, k = np.array(weights), round(part * np.count_nonzero(weights))
    picks = roulette(given_array, k, 1, method, replace)
    assert picks.shape == (k,) and (picks >= 0).all() and given_array[picks].all()
    assert replace or len(set(picks)) == k
    assert given_array.tolist() == weights


@given(any_weights, st.sampled_from(METHODS))
def test_any_valid_weights_are_followed(weights, method):
    counts = np.bincount(roulette(weights, 20_000, 1, method), minlength=len(weights))
    assert counts / 20_000 == pytest.approx(shares(weights), abs=0.02)


@pytest.mark.parametrize(
    "weights",
    [
        (1, 0, 2, 3),
        [1.0, -0.0, 2, 3],
        array.array("H", [1, 0, 2, 3]),
        np.array([3, 9, 2, 9, 0, 9, 1.0])[::-2],
        np.array([[1, 9], [0, 9], [2, 9], [3, 9.0]])[:, 0],
        np.frombuffer(np.array([1.0, 0, 2, 3]).tobytes()),
        *(np.array([1, 0, 2, 3], kind) for kind in ("i1", "u8", "f2", "f4", ">f8", np.longdouble, object)),
    ],
)
def test_every_form_of_the_same_weights_gives_the_same_draws(weights):
    assert (roulette(weights, 99, 1) == roulette([1, 0, 2, 3], 99, 1)).all()


def test_a_seed_stands_for_its_generator_and_a_generator_moves_on():
    rng = np.random.default_rng(7)
    first, second = roulette([1, 2], 99, rng), roulette([1, 2], 99, rng)
    assert (first == roulette([1, 2], 99, 7)).all() and (first != second).any()
    assert (roulette([1, 2], 99) != roulette([1, 2], 99)).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1, -2]}, r"weights\[1\] .* got -2"),
        ({"weights": [1, 2, math.nan]}, r"weights\[2\] .* got nan"),
        ({"weights": [math.inf, 1]}, r"weights\[0\] .* got inf"),
        ({"weights": np.ma.array([1, 2], mask=[0, 1])}, r"weights\[1\]"),
        ({"weights": [0, 0]}, "all 2 are zero"),
        ({"weights": []}, "there are none"),
        *(({"weights": bad}, "flat sequence") for bad in (3, None, "12", [[1]], [1, [2]], [1j], [10**400])),
        *(({"k": bad}, "k must be a whole number") for bad in (-1, 1.5, None, True)),
        ({"k": 10**18}, "too large"),
        ({"k": 3, "replace": False}, "at most the 2 positive weights"),
        ({"method": "hybird"}, "did you mean 'hybrid'"),
        ({"replace": "no"}, "True or False"),
        ({"bound": 1.5}, r"weights\[2\] must be at most the bound of 1.5, got 2"),
        *(({"cutoff": bad}, "cutoff must be") for bad in (0, -1, math.nan, math.inf, "1", 10**400)),
        *(({"rng": bad}, "rng must be") for bad in (-1, 0.5, "a")),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message) as caught:
        roulette(**{"weights": [1, 0, 2], "k": 1, **arguments})
    assert isinstance(caught.value, EvoframeError)
