"""Subsets: one stored form for each, operators that keep them valid, and defaults that find the best."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evoframe as ef
from evoframe.core import Mutation
from evoframe.core.operators import SurvivalPool
from evoframe.operators.crossover.subset import CommonItems
from evoframe.operators.mutation.subset import ReplaceItems
from tests.operators.arenas import context_for


def sets(space, genomes):
    return [frozenset(genome.tolist()) for genome in space.decode(genomes)]


def test_equal_subsets_have_equal_bytes_and_come_in_the_order_of_the_items():
    space = ef.Subset(["z", "m", "a"], size=(0, 3))
    genomes = space.encode([["a", "z"], {"z", "a"}, np.array(["z", "a"]), []])
    assert len({genome.tobytes() for genome in genomes[:3]}) == 1
    assert [genome.tolist() for genome in space.decode(genomes[2:])] == [["z", "a"], []]


@given(st.lists(st.integers(0, 7), min_size=3, max_size=3), st.integers(0, 99), st.floats(0, 1))
def test_operators_keep_any_subset_valid(counts, seed, rate):
    least, most, items = sorted(counts)
    space = ef.Subset(items + 1, size=(least, most + 1))
    context, mutation = context_for(space, seed), ReplaceItems(rate=rate)
    genomes, pool = space.sample(9, context.rng), np.arange(9)
    for _ in range(3):
        children = CommonItems().cross(genomes, pool, context)
        mutation.mutate(children, context)
        np.testing.assert_array_equal(space.encode(space.decode(children)), children)
        scores = context.rng.choice([-np.inf, np.inf, -1e308, 1e308, 0, 1, 5e-324], 18)
        mutation.learn(SurvivalPool(genomes, children, pool, scores, scores[:, None]), pool, context)
        assert np.isfinite(context.memory.get("merits", 0)).all()
        genomes = children


def test_crossover_keeps_common_items_and_deals_the_others_evenly():
    space = ef.Subset(9, size=(1, 5))
    parents = space.encode([[0, 4, 8], [1, 2, 4, 7]])
    children = sets(space, CommonItems(rate=1).cross(parents, np.arange(6000) % 2, context_for(space)))
    for first, second in zip(children[::2], children[1::2], strict=True):
        assert (len(first), first & second, first | second) == (3, {4}, {0, 1, 2, 4, 7, 8})
    counts = Counter(children[::2])
    assert len(counts) == 10
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_an_unguided_move_is_any_swap_with_equal_chance():
    space = ef.Subset(7, size=2)
    genomes = space.encode([[1, 4]]).repeat(100_000, axis=0)
    ReplaceItems(rate=0.01).mutate(genomes, context_for(space))
    counts = Counter(chosen for chosen in sets(space, genomes) if len(chosen & {1, 4}) == 1)
    assert len(counts) == 10
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3
    assert stats.binomtest(counts.total(), 100_000, 2 * 0.01 * 0.99).pvalue > 1e-3


def test_the_best_10_of_200_are_always_found_at_a_small_budget():
    for seed in range(20):
        weights = np.random.default_rng(seed).random(200)
        best = np.sort(weights.argsort()[-10:])
        result = ef.maximize(
            lambda batch, weights=weights: weights[batch].sum(axis=1),
            ef.Subset(200, size=10),
            vectorized=True,
            stop={"evaluations": 1500, "target": weights[best].sum() - 1e-12},
            seed=seed,
        )
        assert result.best_genome.tolist() == best.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_5_features_that_make_the_data_are_found_among_500(seed):
    rng = np.random.default_rng(seed)
    data, true = rng.normal(size=(150, 500)), np.sort(rng.choice(500, 5, replace=False))
    response = data[:, true] @ [3, -2, 1.5, 1, -1] + 0.3 * rng.normal(size=150)

    def loss(chosen):
        return np.linalg.lstsq(data[:, chosen], response, rcond=None)[1][0] / 150 + 0.02 * len(chosen)

    result = ef.minimize(loss, ef.Subset(500, size=(1, 10)), stop={"evaluations": 3000}, seed=seed)
    assert result.best_genome.tolist() == true.tolist()


def test_a_subclass_need_not_keep_the_stored_order():
    class Backwards(Mutation):
        def mutate(self, genomes, context):
            genomes[:] = genomes[:, ::-1].copy()

    result = ef.maximize(sum, ef.Subset(5, (1, 3)), mutation=Backwards(), stop={"generations": 9}, seed=1)
    assert result.best_genome.tolist() == [2, 3, 4]
