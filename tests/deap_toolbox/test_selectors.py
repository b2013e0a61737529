import itertools
import math
import pickle
import random
from functools import partial

import numpy as np
import pytest
from deap import base, creator, tools

from evoframe import deap as efd
from evoframe.errors import InputError
from tests.deap_toolbox import individuals  # noqa: F401 (fills `creator`)
from tests.sampling.frequencies import assert_drawn_by

DUELS = partial(efd.selTournament, tournsize=2)
WHEELS = [efd.selRoulette, efd.selStochasticUniversalSampling, efd.selBoltzmann]
COMPARING = [efd.selRank, DUELS]
EVERY = [*WHEELS, *COMPARING, partial(efd.selRoulette, replace=False)]


class Untouchable:
    """Fails if it is copied, compared, hashed or read as a sequence."""

    def __init__(self, index, fitness):
        self.index, self.fitness = index, fitness

    def refuse(self, *arguments):
        raise AssertionError("a selector must leave individuals alone")

    __eq__ = __lt__ = __gt__ = __hash__ = __len__ = __array__ = __reduce_ex__ = refuse


def population(values, fitness=creator.Larger):
    return [
        Untouchable(index, fitness(value if isinstance(value, tuple) else (value,)))
        for index, value in enumerate(values)
    ]


def picks(selector, members, k=300_000):
    return [individual.index for individual in selector(members, k=k)]


@pytest.mark.parametrize("selector", [efd.selRoulette, efd.selStochasticUniversalSampling])
@pytest.mark.parametrize(
    ("values", "fitness", "weights"),
    [
        ([1, 2, 7], creator.Smaller, [14, 7, 2]),
        ([-1, -2, -7], creator.Smaller, [1, 2, 7]),
        ([-1, -2, -7], creator.Larger, [14, 7, 2]),
        ([0, 0, 0], creator.Larger, [1, 1, 1]),
        ([0, 0, 5], creator.Larger, [0, 0, 1]),
        ([1, 1, 1.01], creator.Larger, [1, 1, 1.01]),
        ([1e308] * 3, creator.Larger, [1, 1, 1]),
        ([(1, 9), (3, 0)], creator.LargerThenSmaller, [1, 3]),
        ([np.array([1.0]), np.array([3.0])], creator.Larger, [1, 3]),
    ],
)
def test_proportional_probabilities(selector, values, fitness, weights):
    assert_drawn_by(picks(selector, population(values, fitness)), weights)


@pytest.mark.parametrize(
    ("selector", "weights"),
    [
        (partial(efd.selRoulette, scaling="window"), [0, 1, 3]),
        (partial(efd.selRoulette, scaling="power", pressure=3), [1, 8, 64]),
        (partial(efd.selRoulette, cutoff=3), [1, 2, 3]),
        (partial(efd.selBoltzmann, temperature=2), np.exp([0.5, 1, 2])),
        (partial(efd.selRank, pressure=1.5), [1, 2, 3]),
        (partial(efd.selRank, pressure=12 / 7, curve="exponential"), [1, 2, 4]),
        (partial(efd.selTournament, tournsize=3), [1, 7, 19]),
        (partial(efd.selTournament, tournsize=3, replace=False), [0, 0, 1]),
    ],
)
def test_exact_probabilities(selector, weights):
    assert_drawn_by(picks(selector, population([1, 2, 4]), 10**6), weights)


@pytest.mark.parametrize("selector", [efd.selTournament, tools.selTournament])
@pytest.mark.parametrize("k", [2, 20_000])
def test_tournaments_order_whole_fitnesses_as_deaps_do(selector, k):
    members = population([(1, 0), (2, 5), (2, 4), (2, 5)], creator.LargerThenSmaller)
    won = [each.index for _ in range(20_000 // k) for each in selector(members, k, 2)]
    assert_drawn_by(won, [1, 4, 7, 4])


@pytest.mark.parametrize("selector", COMPARING)
def test_a_fitness_with_its_own_order_is_obeyed(selector):
    class NearestToZero(base.Fitness):
        weights = (1.0,)

        def __gt__(self, other):
            return abs(self.values[0]) < abs(other.values[0])

    counts = np.bincount(picks(selector, population([-5, 1, 3], NearestToZero), 3000))
    assert counts.argsort().tolist() == [0, 2, 1]


@pytest.mark.parametrize("selector", EVERY)
@pytest.mark.parametrize("k", [0, 1, 2, 2000])
def test_exactly_k_references_that_follow_the_global_seed(selector, k):
    members, before = population([-1, -2, -7], creator.Smaller), random.getstate()
    chosen = selector(members, k=k)
    assert type(chosen) is list and len(chosen) == k and all(each is members[each.index] for each in chosen)
    random.setstate(before)
    assert picks(pickle.loads(pickle.dumps(selector)), tuple(members), k) == [each.index for each in chosen]
    assert [each.fitness.values for each in members] == [(-1,), (-2,), (-7,)]


@pytest.mark.parametrize("selector", EVERY)
def test_nan_is_never_picked(selector):
    for values in itertools.permutations([1, math.nan, 3]):
        members = population(values)
        drawn = picks(selector, members, 300) + [picks(selector, members, 1)[0] for _ in range(20)]
        assert {values[index] for index in drawn} == {1, 3}
    with pytest.raises(InputError, match="all 2 individuals is NaN"):
        selector(population([math.nan] * 2), 1)


@pytest.mark.parametrize("selector", EVERY)
def test_another_attribute_can_hold_the_fitness(selector):
    members = population([1, math.nan])
    for member, value in zip(members, [math.nan, 1], strict=True):
        member.other = creator.Larger((value,))
    assert picks(partial(selector, fit_attr="other"), members, 5) == [1] * 5


@pytest.mark.parametrize("selector", WHEELS + COMPARING)
def test_infeasible_individuals_come_last(selector):
    members = population([(), 9, 1, ()], creator.SmallerIfFeasible)
    members[0].fitness.constraint_violation = members[3].fitness.constraint_violation = [True]
    counts = np.bincount(picks(selector, members, 5000), minlength=4)
    assert max(counts[0], counts[3]) < counts[1] < counts[2]
    assert set(picks(selector, members[::3], 99)) == {0, 3}


def test_an_unevaluated_individual_is_an_error_on_a_wheel_and_last_in_a_tournament():
    members = population([1, ()])
    with pytest.raises(InputError, match="individual 1 has no fitness values"):
        efd.selRoulette(members, 1)
    assert_drawn_by(picks(DUELS, members, 20_000), [3, 1])


def test_universal_sampling_is_shuffled():
    pool = np.array(picks(efd.selStochasticUniversalSampling, population([1, 1]), 20_000))
    assert pool.sum() == 10_000 and (pool[::2] != pool[1::2]).mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda members: efd.selRoulette(members, -1), "k must be"),
        (lambda members: efd.selRoulette([], 1), "no individuals"),
        (lambda members: efd.selRoulette([[0], [1]], 1), "must have a DEAP fitness"),
        (lambda members: efd.selRoulette(members, 1, "fitnes"), "in the attribute 'fitnes'"),
        (lambda members: efd.selRoulette(members, 1, scaling="sigam"), "sigma"),
        (lambda members: efd.selRoulette(members, 1, cutoff=[1]), "cutoff"),
        (lambda members: efd.selTournament(members, 1, 0), "tournsize must be"),
        (lambda members: efd.selTournament(members, 1, 3, replace=False), "at most the 2 individuals"),
        (lambda members: efd.selRank(members, 1, 3), "pressure must be at most 2"),
        (lambda members: efd.selBoltzmann(members, 1, 0), "temperature"),
        (lambda members: efd.selRoulette(population([1, np.ones(2)]), 1), "individual 1 .* a number"),
    ],
)
def test_bad_input_is_named(act, message):
    with pytest.raises(InputError, match=message):
        act(population([1, 2]))
