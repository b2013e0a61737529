"""Which genomes get evaluated: the budget, the cache, duplicates and noise."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.engine.evaluation import cache
from tests.support import final_state

SURVIVALS = ["generational", "steady_state", "comma", "plus", "crowding"]


class Counted:
    def __init__(self, objective=sum):
        self.objective, self.seen = objective, []

    def __call__(self, genome):
        self.seen.append(tuple(genome.tolist()))
        return self.objective(genome)


@given(
    budget=st.integers(1, 120),
    population=st.integers(2, 25),
    survival=st.sampled_from(SURVIVALS),
    option=st.sampled_from(
        [{}, {"cache": True}, {"unique": True}, {"rescore": True}, {"restart": {"patience": 1}}]
    ),
)
def test_the_budget_is_spent_exactly_and_the_best_call_is_reported(budget, population, survival, option):
    objective, keys = Counted(), {"population": population, "survival": survival, "seed": budget, **option}
    result = ef.maximize(objective, ef.Binary(60), stop={"evaluations": budget}, **keys)
    assert len(objective.seen) == result.evaluations == budget
    assert result.stop_reason == "evaluations"
    assert result.best_value == result.best_genome.sum()
    assert "rescore" in option or result.best_value == max(map(sum, objective.seen))


def test_unchanged_genomes_are_not_evaluated_again():
    objective = Counted()
    result = ef.maximize(
        objective,
        ef.Binary(9),
        population=10,
        crossover="none",
        mutation={"rate": 0},
        stop={"generations": 5},
    )
    assert len(objective.seen) == result.evaluations == 10


def test_a_change_in_the_last_gene_of_a_long_genome_is_noticed():
    def flip_last(genomes, rng):
        genomes[:, -1] ^= 1

    keys = {"population": 10, "crossover": "none", "mutation": flip_last, "stop": {"generations": 2}}
    assert ef.maximize(np.sum, ef.Binary(1025), **keys).evaluations == 30


@pytest.mark.parametrize("option", [{}, {"unique": True}])
def test_a_space_smaller_than_the_budget_is_evaluated_once_and_the_run_ends(option):
    objective, keys = Counted(), {"population": 50, "stop": {"evaluations": 100}, "seed": 1, **option}
    result = ef.maximize(objective, ef.Binary(3), cache=True, **keys)
    assert sorted(objective.seen) == list(itertools.product((0, 1), repeat=3))
    assert (result.evaluations, result.best_value) == (8, 3)


@pytest.mark.parametrize("capacity", [20, cache.CAPACITY])
def test_the_cache_saves_calls_and_changes_nothing_else(monkeypatch, capacity):
    monkeypatch.setattr(cache, "CAPACITY", capacity)
    keys = {"constraints": lambda x: x[:3].sum() - 1, "stop": {"generations": 15}, "seed": 1}
    plain, cached = (
        ef.maximize(sum, ef.Binary(10), algorithm="ga", cache=on, **keys) for on in (False, True)
    )
    assert cached.evaluations < plain.evaluations
    assert [row["mean"] for row in cached.history] == [row["mean"] for row in plain.history]
    assert len(final_state({"problem": "onemax"}, cache=True, stop=keys["stop"]).cache) <= capacity


def test_unique_keeps_copies_out_of_the_population():
    def distinct(unique):
        keys = {"algorithm": "ga", "population": 20, "stop": {"generations": 60}, "seed": 1}
        result = ef.maximize(sum, ef.Binary(20), unique=unique, **keys)
        return len(np.unique(result.population.genomes, axis=0))

    assert (distinct(False), distinct(True)) == (1, 20)


def test_elites_are_scored_again_each_generation():
    objective, survival = Counted(), {"name": "generational", "elites": 2}
    keys = {"population": 10, "survival": survival, "stop": {"generations": 1}, "seed": 1}
    ef.maximize(objective, ef.Real(0, 1, size=2), rescore=True, **keys)
    assert len(objective.seen) == 20
    assert set(objective.seen[18:]) == set(sorted(objective.seen[:10], key=sum)[-2:])


@pytest.mark.parametrize("survival", SURVIVALS)
def test_one_lucky_score_does_not_outlive_rescoring(survival):
    def best(rescore):
        luck = iter([1000])
        keys = {"survival": survival, "rescore": rescore, "stop": {"generations": 5}, "seed": 1}
        return ef.maximize(lambda x: x.sum() + next(luck, 0), ef.Binary(10), **keys)

    assert best(False).best_value >= 1000
    assert best(True).best_value == best(True).best_genome.sum()


def test_a_noisy_value_is_not_cached():
    with pytest.raises(ef.EvoframeError, match="cache cannot go with rescore"):
        ef.minimize(sum, ef.Binary(3), cache=True, rescore=True)
