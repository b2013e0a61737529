"""Annealing, the moves that it learns, and the penalty that takes it along constraints."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoframe as ef
from evoframe.algorithms.annealing.learned_flip import LearnedFlip
from evoframe.algorithms.annealing.learned_order import LearnedRearrange
from evoframe.algorithms.annealing.walk import Latest, MetropolisSurvival
from evoframe.core.operators import SurvivalPool
from tests.operators.arenas import context_for
from tests.support import config_of, final_state

ALONE = {"population": 16, "selection": "latest", "crossover": "none", "survival": "annealing"}


def pool_of(parents, children, scores, lineage=None):
    scores = np.array(scores, float)
    lineage = np.zeros(len(children), np.int64) if lineage is None else np.array(lineage)
    return SurvivalPool(parents, children, lineage, scores, -scores[:, None])


def tour(orders, distances):
    return distances[orders, np.roll(orders, 1, axis=1)].sum(axis=1)


def on_a_circle(towns):
    points = np.exp(2j * np.pi * np.random.default_rng(1).permutation(towns) / towns)
    return abs(points[:, None] - points), 2 * towns * np.sin(np.pi / towns)


def test_a_loss_passes_with_the_chance_that_metropolis_gives_it():
    context, genomes = context_for(ef.Binary(4)), np.zeros((3, 4), np.int8)
    context.memory["temperature"] = 2.0
    pool = pool_of(genomes[:2], genomes[2:], [5, 1, 2])
    taken = np.mean([MetropolisSurvival().survive(pool, context).tolist() == [0, 2] for _ in range(4000)])
    assert taken == pytest.approx(np.exp(-3 / 2), abs=0.02)


def test_the_walk_goes_on_from_a_worse_child_and_the_best_member_stays():
    context, genomes = context_for(ef.Binary(4)), np.zeros((4, 4), np.int8)
    assert Latest().select(np.array([1.0, 9, 5]), 2, context).tolist() == [1, 1]
    pool = pool_of(genomes[:3], genomes[3:], [1, 9, 5, 3], lineage=[1])
    Latest().learn(pool, np.array([1, 2, 3]), context)
    assert Latest().select(np.array([9.0, 5, 3]), 2, context).tolist() == [2, 2]
    pool = pool_of(genomes[:2], genomes[2:], [1, 9, 7, 3], lineage=[1, 1])
    Latest().learn(pool, np.array([2, 3]), context)  # of two that came in, the better
    assert Latest().select(np.array([7.0, 3]), 1, context).tolist() == [0]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 12), st.integers(0, 1000))
def test_combined_and_remembered_moves_keep_a_permutation_valid(items, seed):
    operator, context = LearnedRearrange(), context_for(ef.Permutation(items), seed)
    parents = context.problem.space.sample(2, context.rng)
    for _ in range(5):
        lineage = context.rng.integers(2, size=12)
        children = parents[lineage]
        operator.mutate(children, context)
        assert (np.sort(children) == np.arange(items)).all()
        scores = context.rng.choice([-np.inf, -1e308, 0, 1, 1e308, np.inf], 14)
        operator.learn(pool_of(parents, children, scores, lineage), np.array([0, 2]), context)
        assert context.memory["shares"].sum() == pytest.approx(1)


def test_the_gains_of_siblings_are_combined():
    operator, context = LearnedFlip(), context_for(ef.Binary(4))
    parents, children = np.zeros((2, 4), np.int8), np.eye(4, dtype=np.int8)
    operator.mutate(children.copy(), context)
    operator.learn(pool_of(parents, children, [0, 0, 1, -1, 3, 2]), np.array([0, 4]), context)
    operator.mutate(children, context)
    assert children[0].tolist() == [1, 0, 1, 1]


def test_swaps_are_learned_where_places_count_and_dropped_where_neighbours_do():
    def share_of_swaps(cost):
        config = config_of(cost, ef.Permutation(100), vectorized=True)
        states = [
            final_state(config, stop={"evaluations": 5000}, cache=False, seed=seed) for seed in range(4)
        ]
        return np.mean([state.demes[0].memories["mutation"]["shares"][0] for state in states])

    distances, fees = on_a_circle(100)[0], np.random.default_rng(1).random((100, 100))
    assert share_of_swaps(lambda x: fees[x, np.arange(100)].sum(axis=1)) > 0.5
    assert share_of_swaps(lambda x: tour(x, distances)) < 0.25


def test_the_shortest_tour_of_towns_on_a_circle_is_mostly_found():
    distances, shortest = on_a_circle(50)
    keys = {"vectorized": True, "stop": {"target": shortest + 1e-9, "evaluations": 10_000}, "cache": False}
    runs = [ef.minimize(lambda x: tour(x, distances), ef.Permutation(50), seed=n, **keys) for n in range(5)]
    assert [run.stop_reason for run in runs].count("target") >= 3


def test_without_stop_a_small_assignment_ends_at_the_optimum_of_brute_force():
    flows, distances = np.random.default_rng(1).integers(0, 50, (2, 7, 7))

    def cost(orders):
        return (flows * distances[orders[:, :, None], orders[:, None, :]]).sum(axis=(1, 2))

    result = ef.minimize(cost, ef.Permutation(7), vectorized=True, seed=1)
    assert result.best_value == cost(np.array(list(itertools.permutations(range(7))))).min()


def test_nug30_comes_within_a_percent(instances):
    flows, distances = np.array((instances / "qap/nug30.txt").read_text().split()[1:], int).reshape(2, 30, 30)
    result = ef.minimize(
        lambda x: (flows * distances[x[:, :, None], x[:, None, :]]).sum(axis=(1, 2)),
        ef.Permutation(30),
        vectorized=True,
        stop={"target": 6124 * 1.01, "evaluations": 100_000},
        seed=1,
    )
    assert result.stop_reason == "target"


def test_a_given_order_is_mended_in_far_fewer_evaluations_than_a_new_start_takes():
    nearly = np.arange(60)
    nearly[[3, 40]] = 40, 3
    keys = {"vectorized": True, "initial": [nearly], "stop": {"target": 0, "evaluations": 8000}, "seed": 1}
    assert ef.minimize(lambda x: (x != np.arange(60)).sum(axis=1), ef.Permutation(60), **keys).best_value == 0


def test_the_scale_of_the_values_does_not_change_the_search():
    distances, keys = on_a_circle(12)[0].round(2) * 100, {"vectorized": True, "stop": {"evaluations": 3000}}
    small, large = (
        ef.minimize(
            lambda x, unit=unit: unit * tour(x, distances.round()), ef.Permutation(12), seed=1, **keys
        )
        for unit in (2.0**-200, 2.0**200)
    )
    np.testing.assert_array_equal(small.population.genomes, large.population.genomes)


@pytest.mark.parametrize("seed", range(3))
def test_at_most_ten_of_500_features_is_met_within_3000_evaluations(seed):
    worth = np.random.default_rng(seed).random(500)
    keys = {"constraints": lambda b: b.sum() - 10, "stop": {"evaluations": 3000}, "seed": seed}
    result = ef.maximize(lambda b: b @ worth, ef.Binary(500), **keys)
    assert result.feasible
    assert 0 < result.best_genome.sum() <= 10


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_under_the_penalty_a_knapsack_comes_near_the_optimum_of_dynamic_programming(unit):
    weights, bonus = np.random.default_rng(1).integers(1, 50, (2, 60))
    profits, best = weights + bonus, np.zeros(401)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    keys = ALONE | {"mutation": "learned_flip", "constraint_handling": "penalty", "vectorized": True}
    keys |= {"constraints": lambda x: unit * (x @ weights - 400), "stop": {"evaluations": 6000}, "seed": 1}
    result = ef.minimize(lambda x: -x @ profits, ef.Binary(60), **keys)
    assert result.feasible
    assert 0.99 * best[-1] <= -result.best_value <= best[-1]


def test_a_penalty_that_began_too_low_rises_until_the_search_is_feasible_again():
    keys = ALONE | {"mutation": "learned_flip", "constraint_handling": "penalty", "vectorized": True}
    keys |= {"constraints": lambda x: x[:, :20].sum(axis=1) - 12, "stop": {"evaluations": 6000}, "seed": 1}
    result = ef.maximize(lambda x: x.sum(axis=1) + 1e6 * (x[:, :20].sum(axis=1) > 17), ef.Binary(60), **keys)
    assert result.best_value == 52
