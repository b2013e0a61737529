"""Who survives, and the ranking that decides it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import evoframe as ef
from evoframe.core.declarations import choose
from evoframe.core.operators import Survival, SurvivalPool
from evoframe.core.problem import ProblemSettings
from evoframe.core.ranking import score, undominated
from evoframe.genomes.fingerprints import fingerprints
from evoframe.operators.survival.replacement import fittest
from tests.operators.arenas import context_for, custom

LINE = ef.Integer(0, 99)


def survivors(choice, parents, children, lineage=None):
    """Members are (gene, score); the result is the surviving genes."""
    members = np.array(parents + children)
    genomes, scores = members[:, :1].copy(), members[:, 1].astype(float)
    lineage = np.array(lineage or [0] * len(children))
    pool = SurvivalPool(genomes[: len(parents)], genomes[len(parents) :], lineage, scores, scores[:, None])
    return sorted(genomes[choose(Survival, choice).survive(pool, context_for(LINE)), 0])


PARENTS = [(1, 5), (2, 9), (3, 7)]


@pytest.mark.parametrize(
    ("choice", "children", "expected"),
    [
        ({"name": "generational", "elites": 0}, [(4, 0), (5, 1), (6, 2)], [4, 5, 6]),
        ({"name": "generational", "elites": 2}, [(4, 0)], [2, 3, 4]),
        ("steady_state", [(4, 0), (5, 1)], [2, 4, 5]),
        ("comma", [(4, 0), (5, 3), (6, 2), (7, 1)], [5, 6, 7]),
        ("plus", [(4, 0), (5, 8), (6, 6)], [2, 3, 5]),
        ("plus", [(4, 5)], [2, 3, 4]),
    ],
)
def test_each_scheme_keeps_whom_it_says(choice, children, expected):
    assert survivors(choice, PARENTS, children) == expected


def test_in_crowding_a_child_meets_the_parent_that_it_is_like():
    parents, children = [(10, 1), (90, 5)], [(80, 3), (20, 2)]
    assert survivors("crowding", parents, children, [0, 1]) == [20, 90]
    assert survivors({"name": "crowding", "rival": "parent"}, parents, children, [0, 1]) == [80, 90]


def test_in_crowding_the_best_claim_wins_and_copies_lose():
    choice = {"name": "crowding", "rival": "parent"}
    assert survivors(choice, [(10, 1), (90, 5)], [(11, 2), (12, 3), (90, 5)], [0, 0, 0]) == [12, 90]


def test_crowding_keeps_every_peak_where_plus_keeps_one():
    def peaks_held(survival):
        ga = ef.GA(ef.Real(0, 5), sense="max", selection="random", crossover="sbx", survival=survival, seed=1)
        for _ in range(300):
            genomes = ga.ask()[:, 0]
            ga.tell(np.sin(np.pi * genomes) ** 2 - genomes / 50)
        return (np.bincount(genomes.astype(int)) > 3).sum()

    assert peaks_held("crowding") >= 4
    assert peaks_held("plus") == 1


@pytest.mark.parametrize(
    ("survival", "message"),
    [
        (
            {"name": "generational", "elites": 10},
            "survival.elites must be below the population of 10, got 10",
        ),
        ({"name": "comma", "children": 9}, "survival.children must be at least the population of 10, got 9"),
        ({"name": "steady_state", "children": 11}, "survival.children must be at most the population of 10"),
        ({"name": "plus", "children": 10**10}, "survival.children .* memory"),
        ({"name": "comma", "children": 10**400}, "survival.children"),
    ],
)
def test_a_brood_that_cannot_work_is_refused(survival, message):
    with pytest.raises(ef.EvoframeError, match=message):
        ef.GA(ef.Real(0, 1, size=1000), population=10, survival=survival)


@given(st.lists(st.sampled_from([-np.inf, -1.0, 0.0, 2.0, np.inf]), min_size=1), st.integers(0, 9))
def test_the_fittest_are_the_top_of_a_stable_sort(scores, count):
    ranked = sorted(range(len(scores)), key=scores.__getitem__)[::-1]
    assert sorted(fittest(np.array(scores), count)) == sorted(ranked[:count])


@pytest.mark.parametrize("width", [1, 7, 8, 9, 24])
def test_fingerprints_tell_all_rows_apart(width):
    genomes = np.random.default_rng(1).integers(0, 2, (20_000, width), np.int8)
    prints = fingerprints(genomes)
    distinct, first, twins = np.unique(genomes, axis=0, return_index=True, return_inverse=True)
    assert len(set(prints)) == len(distinct)
    assert (prints == prints[first][twins]).all()


def problem_with(sense, constrained=False):
    keys = {"constraints": sum} if constrained else {}
    return choose(ProblemSettings, custom(LINE, sense=sense, **keys)).build()


VALUES = st.sampled_from([-1.7e308, -3.0, 0.0, 5e-324, 1.0, 1e17, 1.7e308])
VIOLATIONS = st.sampled_from([0.0, 0.0, 1e-300, 1.0, 1e308, np.inf])


@given(st.lists(st.tuples(VALUES, VIOLATIONS), min_size=1, max_size=8), st.sampled_from(["min", "max"]))
def test_scores_follow_the_rules_of_feasibility_first(outcomes, sense):
    scores = score(np.array(outcomes), problem_with(sense, constrained=True))
    sign = 1 if sense == "min" else -1
    keys = [(violation, 0 if violation else sign * value) for value, violation in outcomes]
    assert np.isfinite(scores).all()
    assert (scores[:, None] > scores).tolist() == [[one < other for other in keys] for one in keys]


@pytest.mark.parametrize("sense", ["min", "max", ["min", "max"]])
def test_nan_ranks_last(sense):
    problem = problem_with(sense, constrained=True)
    outcomes = np.ones((3, problem.columns))
    outcomes[:2, -1], outcomes[0, 0] = 0, np.nan
    scores = score(outcomes, problem)
    assert scores[1] > scores[2] > scores[0] == -np.inf


@given(
    arrays(
        float, st.tuples(st.integers(1, 20), st.integers(2, 4)), elements=st.integers(0, 4), fill=st.nothing()
    )
)
def test_ranking_agrees_with_dominance_by_brute_force(values):
    problem = problem_with(["max"] + ["min"] * (values.shape[1] - 1))
    costs = values * np.where(problem.maximise, -1, 1)
    dominates = (costs[:, None] <= costs).all(axis=2) & (costs[:, None] < costs).any(axis=2)
    scores = score(values, problem)
    assert (scores[:, None] > scores)[dominates].all()
    expected = np.unique(values[~dominates.any(axis=0)], axis=0)
    np.testing.assert_array_equal(np.unique(values[undominated(costs)], axis=0), expected)


def test_within_a_front_the_ends_come_first_and_copies_last():
    values = np.array([[0, 10], [10, 0], [7, 3], [2, 8], [1, 9], [7, 3], [9, 9]], float)
    scores = score(values, problem_with(["min", "min"]))
    assert scores[0] == scores[1]
    assert (np.diff(scores[1:]) < 0).all()
