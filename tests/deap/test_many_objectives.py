"""NSGA-II, NSGA-III and lexicase selection, with DEAP's own as the truth."""

import math
import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from deap import base, creator, tools
from hypothesis import given, settings
from hypothesis import strategies as st

import evoframe as ef
from evoframe import deap as efd
from evoframe.deap import fronts, nsga3
from evoframe.errors import InputError
from tests.deap.individuals import assert_same_distribution, indices, population, weighted

INF, NAN = math.inf, math.nan
COSTS = weighted(-1.0, -1.0)
AXES = [[0, 1], [0.5, 0.5], [1, 0]]
SORTS = st.sampled_from(["standard", "log"])


@st.composite
def tables(draw, *alphabets, least=2):
    """Values with many ties, and their fitness class."""
    weights = draw(st.lists(st.sampled_from([1, -1, -3]), min_size=least, max_size=5))
    row = st.tuples(*[st.sampled_from(draw(st.sampled_from(alphabets)))] * len(weights))
    return draw(st.lists(row, min_size=1, max_size=25)), weighted(*weights)


def crowding(members):
    return [repr(getattr(member.fitness, "crowding_dist", None)) for member in members]


def assert_nsga2_is_deaps(values, fitness, k, nd="standard"):
    ours, theirs = population(values, fitness), population(values, fitness)
    assert indices(efd.selNSGA2(ours, k, nd)) == indices(tools.selNSGA2(theirs, k, nd))
    assert k < 0 or crowding(ours) == crowding(theirs)


FINITE = [0.0, -0.0, 0.1, 0.7, 3.0], range(4), [2**60 + step for step in (0, 1, 999)], [Fraction(1, 3), 0, 1]


@settings(max_examples=200)
@given(tables(*FINITE, [-INF, 0.0, 1.0, 2.0, INF], [-1e308, 0.0, 5e307], least=1), st.integers(-1, 27))
def test_nsga2_has_deaps_picks_order_and_distances(table, k):
    assert_nsga2_is_deaps(*table, k)


@given(tables(*FINITE[:2], [0.0, 1.0, 2.0, INF]), st.integers(0, 27))
def test_nsga2_agrees_with_the_log_sort_too(table, k):
    assert_nsga2_is_deaps(*table, k, "log")


@pytest.mark.parametrize("nd", ["standard", "log"])
@pytest.mark.parametrize(("members", "objectives"), [(200, 2), (200, 3), (100, 6), (6, 300)])
def test_nsga2_on_larger_populations(monkeypatch, members, objectives, nd):
    monkeypatch.setattr(fronts, "_MOST_PAIRS", 300)
    values = [tuple(round(random.random(), 2) for _ in range(objectives)) for _ in range(members)]
    assert_nsga2_is_deaps(values, weighted(*[-1.0] * objectives), members * 2 // 3, nd)


def test_nsga2_obeys_a_class_with_its_own_dominance():
    class BySum(base.Fitness):
        weights = (1.0, 1.0)

        def dominates(self, other):
            return sum(self.wvalues) > sum(other.wvalues) + 1

    assert_nsga2_is_deaps([(random.randrange(5), random.randrange(5)) for _ in range(30)], BySum, 20)


@pytest.mark.parametrize("selector", [efd.selNSGA2, partial(efd.selNSGA3, ref_points=AXES)])
def test_nan_and_the_infeasible_come_last_and_k_may_be_anything(selector):
    members = population([(1, NAN), (0, 5), (NAN, 4), (2, 3), (9, 9), ()], COSTS)
    members[5].fitness = creator.SmallerIfFeasible(constraint_violation=[True])
    assert set(indices(selector(members, 3))) == {1, 3, 4}
    assert indices(selector(members, 99))[2:] == (4, 0, 2, 5)
    assert selector(members, 0) == selector(members, -1) == selector([], 3) == []


def test_nan_loses_a_crowded_tournament():
    members = efd.selNSGA2(population([(NAN, 0), (1, 1), (2, 2), (3, 3)], COSTS), 4)
    assert {pick for _ in range(50) for pick in indices(efd.selTournamentDCD(members, 4))} == {1, 2, 3}


@pytest.mark.parametrize("k", [3, 4, 8])
def test_crowded_tournaments_have_deaps_distribution(k):
    members = population([(0, 9), (1, 4), (2, 3), (2, 3), (9, 0), (5, 5), (6, 6), (INF, 1)], COSTS)
    tools.selNSGA2(members, 8)
    sides = [[indices(module.selTournamentDCD(members, k)) for _ in range(1500)] for module in (efd, tools)]
    assert {len(each) for side in sides for each in side} == {max(k, 4)}
    for first, second in ((0, 1), (1, -1)):
        assert_same_distribution(*([(each[first], each[second]) for each in side] for side in sides))


@pytest.mark.filterwarnings("ignore::RuntimeWarning:deap")
@settings(max_examples=150)
@given(tables(*FINITE[:2], [0.0, 1.0, 2.0, 5.0, INF]), st.integers(1, 25), SORTS, st.booleans())
def test_nsga3_has_deaps_fronts_memory_and_niches(table, k, nd, remembers):
    members = population(*table)
    k, objectives = min(k, len(members)), len(table[1].weights)
    directions = tools.uniform_reference_points(objectives, 3)
    earlier = np.full((1, objectives), -2.0), np.full((1, objectives), 4.0), np.identity(objectives)
    arguments = (members, k, directions, nd, *(earlier if remembers else [None] * 3), True)
    seen = {}
    with pytest.MonkeyPatch.context() as patch:  # only the niching is random, so compare what it is given
        for module, name in ((tools.emo, "niching"), (nsga3, "_niching_order")):
            patch.setattr(module, name, partial(recording, seen, getattr(module, name)))
        (ours, our_memory), (theirs, their_memory) = efd.selNSGA3(*arguments), tools.selNSGA3(*arguments)
    np.testing.assert_equal(our_memory._asdict(), their_memory._asdict())
    np.testing.assert_equal(*seen.values())
    settled = seen["niching"][-1].sum()
    assert indices(ours)[:settled] == indices(theirs)[:settled] and len(set(indices(ours))) == k


def recording(seen, function, *arguments):
    seen[function.__name__] = [array.copy() for array in arguments[-3:]]
    return function(*arguments)


@pytest.mark.parametrize("k", [2, 4, 5])
def test_nsga3_fills_niches_with_deaps_distribution(k):
    np.random.seed(1)  # noqa: NPY002
    values = [(0, 1), (1, 9), (2, 8), (5, 5), (5, 5), (4, 6), (9, 1), (8, 2)]
    members = population(values, COSTS)
    sides = [
        [indices(module.selNSGA3(members, k, np.array(AXES)))[-2:] for _ in range(500)]
        for module in (efd, tools)
    ]
    assert_same_distribution(*sides)


def test_nsga3_takes_its_own_memory_back():
    _, memory = efd.selNSGA3(population([(0, 4), (4, 0)], COSTS), 1, AXES, return_memory=True)
    _, memory = efd.selNSGA3(population([(1, 9), (2, 2)], COSTS), 1, AXES, "log", *memory, True)
    np.testing.assert_equal(tuple(memory), ([0, 0], [4, 9], [[4, 0], [0, 4]]))


LEXICASES = [("selLexicase", ()), ("selEpsilonLexicase", (1,)), ("selAutomaticEpsilonLexicase", ())]


@pytest.mark.parametrize(("name", "options"), LEXICASES)
@pytest.mark.parametrize("alphabet", [range(3), [0, 0.5, 1, 1.5, 4, 9]])
def test_lexicase_has_deaps_distribution(name, options, alphabet):
    values = [tuple(random.choices(alphabet, k=4)) for _ in range(11)]
    members = population([*values, values[0]], weighted(1.0, -1.0, 5.0, -0.5))
    assert_same_distribution(
        *(indices(getattr(module, name)(members, 2000, *options)) for module in (efd, tools))
    )


@pytest.mark.parametrize(("name", "options"), LEXICASES)
def test_lexicase_with_infinities(name, options):
    members = population([(INF, 0), (3, 1), (2, 1), (1, 2), (0, INF), (9, -INF), (9, 9)], COSTS)
    assert_same_distribution(
        *(indices(getattr(module, name)(members, 600, *options)) for module in (efd, tools))
    )
    select = getattr(efd, name)
    assert set(indices(select(population([(INF, INF), (NAN, NAN), (5, 5)], COSTS), 50, *options))) == {2}
    assert set(indices(select(population([(-INF, INF)] * 2, COSTS), 50, *options))) == {0, 1}


@pytest.mark.parametrize(
    "keys",
    [
        {"survival": "evoframe.deap:selNSGA2", "selection": "evoframe.deap:selTournamentDCD"},
        {
            "survival": {
                "name": "evoframe.deap:selNSGA3",
                "ref_points": [[x / 9, 1 - x / 9] for x in range(10)],
            }
        },
    ],
)
def test_the_engine_reaches_a_front_with_them(keys):
    problem = {"name": "zdt1", "size": 3}
    result = ef.run({"problem": problem, "population": 20, "stop": {"generations": 80}, "seed": 1, **keys})
    first, second = result.front.T
    assert np.ptp(first) > 0.7 and np.median(second - (1 - np.sqrt(first))) < 0.05


@pytest.mark.parametrize(
    "keys",
    [
        {"survival": "evoframe.deap:selBest", "selection": "evoframe.deap:selRandom"},
        {"selection": "evoframe.deap:selNSGA2"},
        {"selection": "evoframe.deap:selLexicase"},
        {"selection": {"name": "evoframe.deap:selEpsilonLexicase", "epsilon": 1}},
        {"selection": "evoframe.deap:selAutomaticEpsilonLexicase"},
    ],
)
def test_the_engine_solves_onemax_with_them(keys):
    config = {"problem": {"name": "onemax", "size": 20}, "stop": {"generations": 60, "target": 20}, "seed": 1}
    assert ef.run(config | keys).best_value == 20


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda members: efd.selNSGA2(members, 2, "lgo"), "did you mean 'log'"),
        (lambda members: efd.selNSGA2(members + population([()], COSTS), 2), "must be evaluated"),
        (lambda members: efd.selNSGA2([[0]], 1), "must have a DEAP fitness"),
        (lambda members: efd.selNSGA2(population([(np.ones(1), 1)], COSTS), 1), "must be numbers"),
        (lambda members: efd.selNSGA2(population([(1, 1)], weighted(1, 0)), 1), "weights must not be 0"),
        (lambda members: efd.selNSGA3(members, 2, [[1, 0, 0]]), "ref_points must have one column for each"),
        (lambda members: efd.selNSGA3(population([()], COSTS), 1, AXES), "no fitness values"),
        (lambda members: efd.selTournamentDCD(members, 4), "must first set the crowding distances"),
        (lambda members: efd.selTournamentDCD(members[:3], 3), "at most the 3 individuals"),
        (lambda members: efd.selLexicase(members + population([()], COSTS), 1), "must be evaluated"),
        (lambda members: efd.selLexicase([], 1), "no individuals"),
        (lambda members: efd.selEpsilonLexicase(members, 1, -1), "epsilon must be"),
    ],
)
def test_bad_input_is_named(act, message):
    with pytest.raises(InputError, match=message):
        act(population([(1, 4), (2, 3), (3, 2), (4, 1)], COSTS))
