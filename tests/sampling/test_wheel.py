import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evoframe.errors import InputError
from evoframe.sampling import Wheel
from tests.sampling.frequencies import DRAWS, assert_drawn_by, shares


def grouped(weights):
    """A wheel that a passing giant has made group its weights."""
    wheel = Wheel([*weights, 1.7e308], rng=1)
    wheel[-1] = 0
    wheel.draw(10)
    return wheel


@pytest.mark.parametrize("make", [lambda weights: Wheel(weights, rng=1), grouped])
@pytest.mark.parametrize(
    "weights",
    [[1, 0, 2.5, 3, 7.9, 8], [5e-324, 15e-324, 1e-323], [1e-308, 3e-308, 5e-308], [1e300, 3e300, 1e-300]],
)
def test_exact_probabilities(make, weights):
    assert_drawn_by(make(weights).draw(DRAWS), weights)


@pytest.mark.parametrize(
    "weights",
    [
        np.random.default_rng(1).random(10_000),
        np.random.default_rng(1).exponential(size=1000),
        np.array([1.0, 0, 0, 0, 0]),
        np.full(7, 3.0),
    ],
)
def test_attempts_average_the_largest_weight_over_the_mean(weights):
    wheel, tau = Wheel(weights, rng=1), weights.max() / weights.mean()
    assert wheel.mean_attempts == pytest.approx(tau)
    wheel.draw(10**6)
    assert wheel.mean_attempts == pytest.approx(tau, rel=0.004)


def test_single_draws_are_those_of_a_batch():
    wheel = Wheel([1, 2, 3], rng=1)
    singles = [wheel.draw() for _ in range(5000)]
    assert singles == Wheel([1, 2, 3], rng=1).draw(5000).tolist() and type(singles[0]) is int


@pytest.mark.parametrize("giant", [20, 1e6, 1e300])
@pytest.mark.parametrize("lowered", [0, 2])
def test_it_stays_exact_and_quick_when_the_maximum_falls(giant, lowered):
    wheel = Wheel([1, 2, giant, 3], rng=1)
    wheel[2] = lowered
    assert_drawn_by(wheel.draw(DRAWS), [1, 2, lowered, 3])
    assert wheel.mean_attempts < 2.1


def test_it_stays_quick_across_many_orders_of_magnitude():
    weights = np.random.default_rng(1).lognormal(0, 8, 5000)
    wheel = Wheel(weights, rng=1)
    assert_drawn_by(wheel.draw(DRAWS), weights)
    assert wheel.mean_attempts < 2


def test_drawing_and_zeroing_empties_it_in_few_attempts():
    wheel, drawn = Wheel(2.0 ** np.arange(-1000, 1000, 0.5), rng=1), []
    for _ in range(len(wheel)):
        drawn.append(wheel.draw())
        wheel[drawn[-1]] = 0
    assert sorted(drawn) == list(range(4000)) and wheel.mean_attempts < 4
    with pytest.raises(InputError, match="all 4000 are zero"):
        wheel.draw()


@pytest.mark.parametrize("make", [lambda: Wheel([1, 0], rng=1), lambda: grouped([1])])
def test_it_stays_exact_through_many_changes(make):
    wheel, weights, rng = make(), [1, 0], np.random.default_rng(1)
    for step in range(60_000):
        weight = 2.0 ** (step / 500 + rng.random())  # the drift keeps filling new groups
        if step % 100:
            index = rng.integers(len(weights))
            wheel[index] = weights[index] = weight
        else:
            wheel.append(weight)
            weights.append(weight)
    assert list(wheel) == weights
    assert_drawn_by(wheel.draw(DRAWS), weights)


@given(st.lists(st.tuples(st.integers(0, 8), st.floats(0, allow_infinity=False)), max_size=25))
def test_any_changes_are_followed(changes):
    wheel, weights = Wheel(rng=1), []
    for index, weight in changes:
        if index < len(weights):
            wheel[index] = weights[index] = weight
        else:
            wheel.append(weight)
            weights.append(weight)
        if any(weights):
            picks = wheel.draw(5000)
            assert np.array(weights)[picks].all()
            seen = np.bincount(picks, minlength=len(weights)) / 5000
            assert seen == pytest.approx(shares(weights), abs=0.04)


@pytest.mark.parametrize("twin_of", [copy.copy, lambda wheel: pickle.loads(pickle.dumps(wheel))])
def test_a_copy_goes_on_alike_and_alone(twin_of):
    wheel = grouped([1, 2, 3])
    twin = twin_of(wheel)
    assert (twin.draw(99) == wheel.draw(99)).all()
    twin[0] = 0
    assert (wheel[0], twin[0]) == (1, 0) and twin.draw(99).all()


def test_the_callers_array_is_not_shared():
    weights = np.ones(3)
    Wheel(weights)[0] = 5
    assert weights.tolist() == [1, 1, 1]


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "1", None, 1j, 10**400])
def test_a_bad_weight_is_named_and_changes_nothing(bad):
    wheel = Wheel([1, 2])
    with pytest.raises(InputError, match=r"weights\[1\]"):
        wheel[-1] = bad
    with pytest.raises(InputError, match=r"weights\[2\]"):
        wheel.append(bad)
    assert list(wheel) == [1, 2]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: Wheel([1, 2])[2], "index 2 is outside a wheel of 2"),
        (lambda: Wheel([1, 2]).__setitem__(-3, 1), "index -3 is outside"),
        (lambda: Wheel([1, 2])[0.5], "whole number"),
        (lambda: Wheel([1]).draw(-1), "k must be"),
        (lambda: Wheel().draw(), "there are none"),
        (lambda: Wheel([0, 0]), "all 2 are zero"),
        (lambda: Wheel([1, -1]), r"weights\[1\]"),
    ],
)
def test_bad_use_is_named(act, message):
    with pytest.raises(InputError, match=message):
        act()
