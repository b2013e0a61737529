"""Each mutation against its definition."""

import itertools

import numpy as np
import pytest
from scipy import stats

import evoframe as ef
from evoframe.core.declarations import choose
from evoframe.core.operators import Mutation
from tests.operators.arenas import context_for


def mutants(name, space, genome, count=20_000, **parameters):
    genomes = space.encode([genome]).repeat(count, axis=0)
    choose(Mutation, {"name": name, **parameters}).mutate(genomes, context_for(space))
    return genomes


def assert_equally_likely(values, expected):
    found, counts = np.unique(values, return_counts=True)
    assert found.tolist() == expected
    assert stats.chisquare(counts).pvalue > 1e-3


@pytest.mark.parametrize("rate", [0.002, 0.05, 0.9])
def test_each_gene_flips_independently_at_the_rate(rate):
    flipped = mutants("flip", ef.Binary(50), [0] * 50, rate=rate)
    assert stats.binomtest(int(flipped.sum()), flipped.size, rate).pvalue > 1e-3
    assert stats.chisquare(flipped.sum(axis=0)).pvalue > 1e-3
    assert flipped.sum(axis=1).var() == pytest.approx(50 * rate * (1 - rate), rel=0.06)


@pytest.mark.parametrize(("rate", "expected"), [(0, [1, -1]), (5e-324, [1, -1]), (1, [-1, 1])])
def test_the_extreme_rates_are_exact(rate, expected):
    assert (mutants("flip", ef.Spin(2), [1, -1], rate=rate) == expected).all()


@pytest.mark.parametrize("size", [2, 100, 40_000])
def test_one_gene_mutates_by_default(size):
    flipped = mutants("flip", ef.Binary(size), [0] * size, count=500)
    assert flipped.sum(axis=1).mean() == pytest.approx(1, abs=0.15)


def test_gaussian_steps_are_normal_and_scale_with_each_range():
    moved = mutants("gaussian", ef.Real([-1, -100], [1, 100]), [0, 0], rate=1, sigma=0.05)
    assert stats.kstest(moved[:, 0], stats.norm(0, 0.1).cdf).pvalue > 1e-3
    assert stats.kstest(moved[:, 1], stats.norm(0, 10).cdf).pvalue > 1e-3


def test_polynomial_steps_follow_the_law_of_deb_and_goyal():
    def law(step):
        return np.where(step < 0, (1 + step) ** 21 / 2, 1 - (1 - step) ** 21 / 2)

    moved = mutants("polynomial", ef.Real(-5, 5), [0], rate=1, eta=20)
    assert stats.kstest(moved[:, 0] / 10, law).pvalue > 1e-3


@pytest.mark.parametrize("parameters", [{"name": "gaussian", "sigma": 100}, {"name": "polynomial", "eta": 0}])
def test_a_large_step_stays_inside_the_bounds(parameters):
    low, high = np.array([0.0001, 2, -8e307]), np.array([4, 2, 8e307])
    moved = mutants(space=ef.Real(low, high), genome=[3.99, 2, 7e307], rate=1, **parameters)
    assert (moved.min(axis=0) == low).all()
    assert (moved.max(axis=0) == high).all()


@pytest.mark.parametrize("name", ["gaussian", "polynomial", "creep", "reset"])
def test_a_struck_whole_number_moves(name):
    assert_equally_likely(mutants(name, ef.Integer(0, 2), [1], rate=1), [0, 2])


def test_creep_takes_every_step_up_to_the_longest():
    assert_equally_likely(mutants("creep", ef.Integer(-9, 9), [0], rate=1, step=3), [-3, -2, -1, 1, 2, 3])


def test_reset_takes_any_other_value():
    assert_equally_likely(mutants("reset", ef.Integer(-2, 3), [-2], rate=1), [-1, 0, 1, 2, 3])
    assert (
        stats.kstest(mutants("reset", ef.Real(2, 5), [3], rate=1)[:, 0], stats.uniform(2, 3).cdf).pvalue
        > 1e-3
    )


@pytest.mark.parametrize("name", ["gaussian", "polynomial", "reset"])
def test_choices_have_no_order(name):
    assert_equally_likely(mutants(name, ef.Mixed({"c": list("abcde")}), {"c": "b"}, rate=1), [0, 2, 3, 4])


def swapped(items, a, b):
    items[a], items[b] = items[b], items[a]
    return [items]


def inverted(items, a, b):
    return [items[:a] + items[a : b + 1][::-1] + items[b + 1 :]] if a < b else []


def inserted(items, a, b):
    items.insert(b, items.pop(a))
    return [items]


def rearranged(items, a, b):
    return [order for move in (swapped, inverted, inserted) for order in move(list(items), a, b)]


@pytest.mark.parametrize(
    ("name", "move"),
    [("swap", swapped), ("inversion", inverted), ("insertion", inserted), ("rearrange", rearranged)],
)
def test_the_common_mutants_of_an_order_are_those_one_move_away(name, move):
    found, counts = np.unique(
        mutants(name, ef.Permutation(6), range(6), count=100_000, rate=0.01), axis=0, return_counts=True
    )
    moves = [order for a, b in itertools.permutations(range(6), 2) for order in move(list(range(6)), a, b)]
    assert set(map(tuple, found[counts > 35].tolist())) == {tuple(range(6)), *map(tuple, moves)}


def test_scramble_shuffles_a_stretch_evenly():
    # Only a shuffle of all three items takes the first to the end, or the last to the front.
    found, counts = np.unique(
        mutants("scramble", ef.Permutation(3), range(3), count=400_000, rate=0.01), axis=0, return_counts=True
    )
    far = counts[(found[:, 2] == 0) | (found[:, 0] == 2)]
    assert far == pytest.approx([400_000 * 0.01 / 6] * 3, rel=0.15)
