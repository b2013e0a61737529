import itertools
import math
import pickle
import random
from collections import Counter
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from deap import base, creator, tools
from hypothesis import given
from hypothesis import strategies as st

from evoframe import deap as efd
from evoframe.deap.arguments import checked_options
from evoframe.errors import InputError
from evoframe.operators.selection import methods as declarations
from tests.deap.individuals import assert_same_distribution, indices, population, weighted
from tests.sampling.frequencies import assert_drawn_by, assert_outcomes, orderings

DUELS = partial(efd.selTournament, tournsize=2)
WHEELS = [efd.selRoulette, efd.selStochasticUniversalSampling, efd.selBoltzmann]
COMPARING = [efd.selRank, DUELS]
EVERY = [*WHEELS, *COMPARING, partial(efd.selRoulette, replace=False)]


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


@pytest.mark.parametrize(
    "weights",
    [
        [1.0] * 20 + [1e3, 0.0, 50.0],
        [1e300] + [1e-300] * 500,
        [5e-324, 1e-323, 0.0],
        [1.7e308] * 2 + [1e307] * 20,
        (0.7 ** np.arange(60)).tolist(),
    ],
)
@pytest.mark.parametrize(("k", "calls"), [(200_000, 1), (3, 1000)])
def test_the_wheel_is_exact_on_skewed_weights(weights, k, calls):
    members = population(weights)
    assert_drawn_by([pick for _ in range(calls) for pick in picks(efd.selRoulette, members, k)], weights)


def test_without_replacement_has_the_chances_of_successive_spins():
    members, chances = population([1, 2, 0, 7]), Counter()
    for order, chance in orderings([1, 2, 0, 7], 2).items():
        chances[frozenset(order)] += chance
    selector = partial(efd.selRoulette, replace=False)
    assert_outcomes([frozenset(picks(selector, members, 2)) for _ in range(3000)], chances)
    assert np.bincount(picks(selector, members, 11)).tolist() == [3, 3, 2, 3]


class Dominating(base.Fitness):
    weights = (1.0, 1.0)

    def __gt__(self, other):
        return self.dominates(other)


ORDERED = {
    "large integers": ([2**60, 2**60 + 2, 2**60 + 1], weighted(1)),
    "numpy integers": (list(np.array([2**60, 2**60 + 2, 2**60 + 1])), weighted(-1)),
    "beyond doubles": ([10**400, 10**400 + 2, 10**400 + 1], weighted(1)),
    "fractions": ([Fraction(1), 1 + Fraction(2, 10**30), 1 + Fraction(1, 10**30)], weighted(1)),
    "infinite first": ([(-math.inf, 1), (0, 0), (-math.inf, 2)], weighted(1.0, 1.0)),
    "infinities": ([-math.inf, math.inf, 0], creator.Smaller),
    "arrays of one": ([np.array([value]) for value in (1.0, 3.0, 2.0)], creator.Larger),
}


@pytest.mark.parametrize("case", ORDERED)
def test_fitnesses_compare_exactly_as_in_deap(case):
    members = population(*ORDERED[case])
    order = indices(tools.selBest(members, 3))
    assert indices(efd.selBest(members, 3)) == order
    worse = 2 - np.argsort(order)
    assert_drawn_by(picks(DUELS, members, 5000), 2 * worse + 1)
    assert_drawn_by([picks(DUELS, members, 1)[0] for _ in range(500)], 2 * worse + 1)
    assert_drawn_by(picks(partial(DUELS, replace=False), members, 5000), worse)
    assert_drawn_by(picks(partial(efd.selRank, pressure=1.5), members, 5000), worse + 1)


@pytest.mark.parametrize("tournsize", [True, 3, 20])
@pytest.mark.parametrize("kind", ["crowding", "text", "partial order", "constrained"])
def test_tournaments_on_any_key_are_deaps(kind, tournsize):
    members = population([(1, 5), (2, 2), (3, 3), (0, 0), (4, 1)] * 8, Dominating)
    for member in members:
        member.fitness.crowding_dist = math.inf if member.index == 3 else member.index // 2
        member.text = str(member.index)
        member.other = creator.SmallerIfFeasible((1,) * (member.index < 2), [member.index > 20])
    path = {"crowding": "fitness.crowding_dist", "text": "text", "constrained": "other"}.get(kind, "fitness")
    ours, theirs = (indices(module.selTournament(members, 2000, tournsize, path)) for module in (efd, tools))
    assert_same_distribution(ours, theirs)
    assert indices(efd.selBest(members, 40, path)) == indices(tools.selBest(members, 40, path))


@given(
    st.lists(st.tuples(*[st.sampled_from([-math.inf, 0, 1, math.inf])] * 2)), st.none() | st.integers(-9, 9)
)
def test_the_best_are_deaps_in_deaps_order(values, k):
    members = population(values, creator.LargerThenSmaller)
    assert indices(efd.selBest(iter(members), k)) == indices(tools.selBest(members, k))


def test_nan_is_the_last_of_the_best():
    assert indices(efd.selBest(population([math.nan, 1, -math.inf, 2]), 4)) == (3, 1, 2, 0)


def test_random_picks_are_uniform_and_need_no_fitness():
    assert_drawn_by(efd.selRandom(range(5), 50_000), [1] * 5)


@pytest.mark.parametrize("selector", [*EVERY, efd.selRandom, efd.selLexicase])
def test_counts_and_containers_that_deap_accepts(selector):
    members = population([1, 2])
    assert selector(members, -1) == selector([], 0) == []
    for container in (np.fromiter(members, object), dict(enumerate(members)).values()):
        assert len(selector(container, True)) == len(selector(container, np.int8(1))) == 1


def test_a_wheel_needs_no_more_of_a_fitness_than_its_values():
    members = population([1, 3], lambda values: SimpleNamespace(values=values))
    assert_drawn_by(picks(efd.selRoulette, members, 5000), [1, 3])


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("Roulette", {"scaling": ["proportional", "sigma", "window", "linear", "power", "Sigma", None]}),
        ("Rank", {"curve": ["linear", "exponential", "steep"]}),
        ("Roulette", {"cutoff": None}),
        ("Boltzmann", {"temperature": None}),
    ],
)
def test_options_mean_what_they_mean_in_the_engine(name, keys):
    def outcome(read):
        try:
            return read()
        except InputError as error:
            return str(error)

    values = [None, True, -1, 0, 0.5, 1, np.float64(2), 2.5, 1000, 1001, math.inf, math.nan, "2", [2]]
    ((key, words),) = keys.items()
    cases = [{key: word, "pressure": value} for word in words or () for value in values]
    for options in cases or [{key: value} for value in values]:
        declared = outcome(partial(getattr(declarations, name), **options))
        expected = declared if isinstance(declared, str) else [getattr(declared, each) for each in options]
        assert outcome(partial(checked_options, name, **options)) == expected


def test_universal_sampling_is_shuffled():
    pool = np.array(picks(efd.selStochasticUniversalSampling, population([1, 1]), 20_000))
    assert pool.sum() == 10_000 and (pool[::2] != pool[1::2]).mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda members: efd.selRoulette(members, 1.5), "k must be a whole number, got 1.5"),
        (lambda members: efd.selRandom(members, 10**15), "k is too large"),
        (lambda members: efd.selBest(members, "1"), "k must be"),
        (lambda members: efd.selBest(None, 1), "individuals must be a sequence"),
        (lambda members: efd.selBest(members, 1, "refuse"), "cannot be compared by 'refuse'"),
        (lambda members: efd.selTournament(members, 500, 2, "refuse"), "cannot be compared"),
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
