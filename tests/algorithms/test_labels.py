"""Labels, and whole numbers that may be labels or counts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoframe as ef
from evoframe.algorithms.annealing.gene_moves import EXCHANGE, STEP, TRANSFER
from evoframe.algorithms.annealing.learned import Experience
from evoframe.algorithms.annealing.learned_flip import FlipState, LearnedFlip
from evoframe.core.operators import SurvivalPool
from evoframe.operators.constraint_handling.penalty import AdaptivePenalty
from tests.operators.arenas import context_for
from tests.support import config_of, final_state

RNG = np.random.default_rng(1)
FEES, WANTED = RNG.random((30, 40)), RNG.integers(40, size=30)
PLANTED = np.arange(60) % 6
EDGES = np.argwhere(np.triu((PLANTED[:, None] != PLANTED) & (RNG.random((60, 60)) < 0.22)))


def annealer_of(objective, genome, evaluations):
    config = config_of(objective, genome, vectorized=True)
    deme = final_state(config, stop={"evaluations": evaluations}, seed=1).demes[0]
    return FlipState(deme.memories["mutation"])


@pytest.mark.parametrize("genome", [ef.Integer(0, 5, size=60), ef.Categorical(range(6), size=60)], ids=type)
def test_a_planted_colouring_is_found_in_either_spelling(genome):
    def conflicts(x):
        return (x[:, EDGES[:, 0]] == x[:, EDGES[:, 1]]).sum(axis=1)

    stop = {"target": 0, "evaluations": 8000}
    assert ef.minimize(conflicts, genome, vectorized=True, stop=stop, seed=1).best_value == 0


def test_the_annealer_keeps_its_turns_on_labels_and_gives_them_up_on_counts():
    genome = ef.Integer(0, 39, size=30)
    labels = annealer_of(lambda x: FEES[np.arange(30), x].sum(axis=1), genome, 2000)
    counts = annealer_of(lambda x: ((x - WANTED) ** 2).sum(axis=1), genome, 2000)
    assert (labels.order_matters, counts.order_matters) == (False, True)
    assert labels.step > 3 * counts.step


def test_exchanges_are_learned_to_stay_within_a_column_whose_cover_counts():
    def cost(rosters):
        cover = (rosters[..., None] == np.arange(3)).sum(axis=1)
        return 10 * abs(cover - 2).sum(axis=(1, 2)) + (rosters * FEES[:6, :7]).sum(axis=(1, 2))

    chances = np.diff(annealer_of(cost, ef.Categorical(range(3), size=(6, 7)), 4000).gaps[-1])
    assert chances[[6, 13, 20]].sum() > 0.7 * chances.sum()  # 3 of the 21 gaps


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 4), min_size=1, max_size=9), st.sampled_from([EXCHANGE, STEP, TRANSFER]))
def test_moves_keep_to_each_genes_bounds_and_to_what_they_promise(spans, kind):
    space = ef.Integer(-1, [span - 1 for span in spans])
    context, parents = context_for(space), space.sample(40, np.random.default_rng(1))
    FlipState(context.memory).loss_sizes = np.array([[9.0, 0.0], [9.0, 5.0]])  # they are counts
    children, experience = parents.copy(), Experience(np.eye(6)[kind], np.empty((0, 2)), 0.0, 1.0)
    LearnedFlip().move(children, experience, np.full((40, 3), -1), context)
    space.encode(children)
    changes = children - parents
    assert changes.any() or np.count_nonzero(spans) < 2
    if kind == EXCHANGE:
        np.testing.assert_array_equal(np.sort(children), np.sort(parents))
    else:
        assert abs(changes).sum(axis=1).max() <= (1 if kind == STEP else 8)
        assert kind == STEP or not changes.sum(axis=1).any()


def test_what_an_earlier_version_learned_of_fewer_moves_is_replaced():
    operator, context = LearnedFlip(), context_for(ef.Integer(0, 3, size=5))
    earlier = {"history": np.zeros((20, 2)), "tallies": np.ones((3, 4)), "shares": np.full(4, 0.25)}
    context.memory.update(earlier, step=9.0, typical_gain=1.0)
    context.notes["moves"] = np.array([[3, -1, -1], [0, 19, 16]])
    genomes, scores = np.zeros((2, 5), np.int64), np.arange(4.0)
    operator.learn(
        SurvivalPool(genomes, genomes, np.arange(2), scores, scores[:, None]), np.arange(2), context
    )
    operator.mutate(genomes, context)
    assert len(context.memory["shares"]) == 6


@pytest.mark.parametrize("violation", [1, 1000])
def test_a_penalty_rises_until_violation_decides_and_no_further(violation):
    penalty, context = AdaptivePenalty(), context_for(ef.Binary(4))
    context.lineage = np.zeros(2, np.int64)
    penalty.score(np.array([[2.0, 0], [1, 1], [0, 2]]), context)
    for _ in range(300):
        scores = penalty.score(
            np.array([[20.0, violation], [10, violation + 1], [0, violation + 2]]), context
        )
    assert scores.argsort().tolist() == [2, 1, 0]
    assert scores[0] - scores[1] < 100
    weight = context.memory["weight"]
    penalty.begin(np.zeros((2, 4), np.int8), context)
    assert context.memory["weight"] == weight
