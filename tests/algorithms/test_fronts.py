"""The defaults for several objectives, against fronts that are known."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import evoframe as ef

X = np.linspace(0, 1, 500)


def undominated(points):
    return points[
        ~((points[:, None] <= points).all(axis=2) & (points[:, None] < points).any(axis=2)).any(axis=0)
    ]


def octant():
    points = np.abs(np.random.default_rng(1).normal(size=(500, 3)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("name", "front", "tolerance"),
    [
        ("zdt1", np.c_[X, 1 - X**0.5], 0.007),
        ("zdt2", np.c_[X, 1 - X**2], 0.007),
        ("zdt3", undominated(np.c_[X, 1 - X**0.5 - X * np.sin(10 * np.pi * X)]), 0.008),
        ("zdt4", np.c_[X, 1 - X**0.5], 0.02),
        ("zdt6", np.c_[X, 1 - X**2][X > 0.2808], 0.007),
        ("dtlz2", octant(), 0.055),
    ],
)
def test_the_defaults_cover_the_true_front(name, front, tolerance):
    result = ef.run({"problem": name}, seed=1)
    assert cdist(front, result.front).min(axis=1).mean() < tolerance
    assert len(undominated(result.front)) == len(result.front)


def test_a_constrained_front_in_both_senses_is_that_of_brute_force():
    gains, costs = np.random.default_rng(1).integers(1, 30, (2, 9))
    problem = {
        "name": "custom",
        "genome": ef.Binary(9),
        "objective": lambda x: (x @ gains, x @ costs),
        "sense": ["max", "min"],
        "constraints": lambda x: 3 - x.sum(),
    }
    result = ef.run({"problem": problem}, stop={"generations": 40}, seed=1)
    allowed = np.array([bits for bits in itertools.product((0, 1), repeat=9) if sum(bits) >= 3])
    expected = undominated(np.c_[-allowed @ gains, allowed @ costs]) * [-1, 1]
    np.testing.assert_array_equal(result.front, np.unique(expected, axis=0))
    np.testing.assert_array_equal(result.front, result.front_genomes @ np.c_[gains, costs])
    assert result.best_value.tolist() in result.front.tolist()


def test_without_a_feasible_point_the_front_is_the_least_violating():
    keys = {"objectives": 2, "constraints": lambda x: 9 - x[0], "stop": {"generations": 3}, "seed": 1}
    result = ef.minimize(lambda x: (x[0], x[0]), ef.Integer(0, 5), **keys)
    assert (result.feasible, result.front.tolist()) == (False, [[5, 5]])


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_members_without_a_value_stay_off_the_front(bad):
    keys = {"objectives": 2, "stop": {"generations": 3}, "seed": 1}
    result = ef.minimize(lambda x: (x[0], -x[0] if x[0] > 1 else bad), ef.Integer(0, 3), **keys)
    assert result.front.tolist() == [[2, -2], [3, -3]]


@pytest.mark.parametrize("keys", [{"stop": {"target": 0}}, {"restart": {}}])
def test_rules_that_need_one_best_value_are_refused(keys):
    with pytest.raises(ef.EvoframeError, match="has 2 objectives"):
        ef.run({"problem": "zdt1"}, **keys)
