"""Linkage learning, and the default portfolio for bits and choices."""

import itertools

import numpy as np
import pytest
from scipy.stats import entropy

import evoframe as ef
from evoframe.algorithms.gomea import linkage, mixing
from tests.support import config_of, final_state

MIXING = {"crossover": "optimal_mixing", "mutation": "none", "population": 8}


def shuffled_traps(bits, k, seed):
    places = np.random.default_rng(seed).permutation(bits).reshape(-1, k)
    worth = np.append(np.arange(k)[::-1], k)
    return lambda x: worth[(x[:, places] > 0).sum(axis=2)].sum(axis=1)


def sets_of(genomes):
    order, spans = linkage.linked_sets(genomes, np.random.default_rng(1))
    return [frozenset(order[start:stop].tolist()) for start, stop in spans]


def test_distances_are_those_of_the_entropies():
    bits = np.random.default_rng(1).random((30, 5)) < [0.1, 0.3, 0.5, 0.5, 0.9]

    def of(*columns):
        return entropy(np.unique(bits[:, columns], axis=0, return_counts=True)[1])

    expected = [2 - (of(a) + of(b)) / of(a, b) for a, b in itertools.combinations(range(5), 2)]
    np.testing.assert_allclose(linkage._distances(bits), expected, atol=1e-9)


@pytest.mark.parametrize("values", [2, 5])
def test_genes_that_change_together_are_the_smallest_sets(values):
    rng = np.random.default_rng(1)
    blocks = rng.permutation(24) // 4
    sets = sets_of(rng.integers(values, size=(100, 6))[:, blocks])
    assert set(sets[:6]) == {frozenset(np.flatnonzero(blocks == block).tolist()) for block in range(6)}


def test_a_long_genome_gets_a_tree_for_each_stretch(monkeypatch):
    monkeypatch.setattr(linkage, "MOST_LINKED", 12)
    sets = sets_of(np.random.default_rng(1).integers(2, size=(100, 12)).repeat(3, axis=1))
    assert set(sets[:12]) == {frozenset(range(start, start + 3)) for start in range(0, 36, 3)}
    assert max(map(len, sets)) < 12


@pytest.mark.parametrize("plain", [0, 25])  # with these bits, flipping the whole genome is no way out
def test_shuffled_traps_of_five_are_solved(plain):
    traps, bits = shuffled_traps(100, 5, 1), 100 + plain
    keys = {"vectorized": True, "stop": {"target": bits, "evaluations": 100_000}, "seed": 1}
    result = ef.maximize(lambda x: traps(x) + x[:, 100:].sum(axis=1), ef.Binary(bits), **keys)
    assert result.best_value == bits


def test_onemax_takes_at_most_1200_evaluations():
    runs = [ef.run({"problem": "onemax"}, stop={"target": 100}, seed=seed) for seed in range(10)]
    assert all(run.best_value == 100 for run in runs)
    assert np.mean([run.evaluations for run in runs]) < 1200


@pytest.mark.parametrize("genome", [ef.Spin(24), ef.Integer(0, 1, size=24)], ids=["spins", "whole"])
def test_mixing_alone_solves_traps_of_other_genomes(genome):
    keys = MIXING | {"vectorized": True, "stop": {"target": 24, "evaluations": 10_000}, "seed": 1}
    assert ef.maximize(shuffled_traps(24, 4, 1), genome, **keys).best_value == 24


def test_traps_of_choices_are_solved_by_default():
    def worth(genome):
        blocks = np.array(list(genome.values()))[:18].reshape(3, 6)
        return np.where((blocks == "c").all(axis=0), 4, (blocks == "a").sum(axis=0)).sum()

    genome = ef.Mixed({f"gene{place}": list("abc") for place in range(18)} | {"fixed": ["only"]})
    assert ef.maximize(worth, genome, stop={"target": 24, "evaluations": 30_000}, seed=1).best_value == 24


def test_a_full_pyramid_begins_again(monkeypatch):
    monkeypatch.setattr(mixing, "_MOST_DONORS", 20)
    keys = MIXING | {"stop": {"evaluations": 5000}, "seed": 1}
    state = final_state(
        config_of(shuffled_traps(16, 4, 1), ef.Binary(16), sense="max", vectorized=True), **keys
    )
    assert state.best.outcome[0] == 16
    assert len(state.demes[0].memories["crossover"]["donors"]) <= 20


def test_given_genomes_donate_their_blocks():
    halves = [[1] * 10 + [0] * 10, [0] * 10 + [1] * 10]
    keys = {"initial": halves, "stop": {"target": 2, "evaluations": 3000}, "seed": 1}
    assert ef.maximize(lambda x: x.reshape(2, 10).all(axis=1).sum(), ef.Binary(20), **keys).best_value == 2
