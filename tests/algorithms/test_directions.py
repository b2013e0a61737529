"""NSGA-III and its reference directions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

import evoframe as ef
from evoframe.algorithms.nsga3.directions import reference_directions
from evoframe.config.resolving import resolve


def dtlz2(x, objectives):
    angles, radius = x[:, : objectives - 1] * np.pi / 2, 1 + ((x[:, objectives - 1 :] - 0.5) ** 2).sum(axis=1)
    ones = np.ones((len(x), 1))
    return radius[:, None] * np.c_[ones, np.cos(angles).cumprod(axis=1)] * np.c_[np.sin(angles), ones]


def on_the_sphere(objectives):
    points = np.random.default_rng(1).dirichlet(np.ones(objectives), 1000)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def igd(truth, front):
    return cdist(truth, front).min(axis=1).mean()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(2, 12), st.integers(2, 150))
def test_any_number_of_directions_lie_apart_on_the_simplex(objectives, count):
    directions = reference_directions(objectives, count)
    assert directions.shape == (count, objectives)
    assert directions.min() >= 0
    np.testing.assert_allclose(directions.sum(axis=1), 1)
    assert pdist(directions).min() > 0.4 / count


@pytest.mark.parametrize(
    ("objectives", "outer", "inner"), [(3, 91, 0), (5, 210, 0), (8, 120, 36), (10, 220, 55)]
)
def test_the_populations_of_deb_and_jain_get_their_layers(objectives, outer, inner):
    directions = reference_directions(objectives, outer + inner)
    divisions = {3: 12, 5: 6}.get(objectives, 3)
    parts = np.r_[directions[:outer] * divisions, (2 * directions[outer:] - 1 / objectives) * 2]
    np.testing.assert_allclose(parts, parts.round(), atol=1e-9)


@pytest.mark.parametrize("objectives", [3, 5, 8])
def test_the_front_is_as_good_as_its_directions_whatever_the_scales_and_senses(objectives):
    units = (-30.0) ** np.arange(objectives)
    problem = {
        "name": "custom",
        "genome": ef.Real(0, 1, size=objectives + 4),
        "objective": lambda x: dtlz2(x, objectives) * units + 1000,
        "sense": ["min" if unit > 0 else "max" for unit in units],
        "vectorized": True,
    }
    result = ef.run({"problem": problem}, stop={"generations": 100}, seed=1)
    ideal = reference_directions(objectives, len(result.population))
    ideal, truth = ideal / np.linalg.norm(ideal, axis=1, keepdims=True), on_the_sphere(objectives)
    assert igd(truth, (result.front - 1000) / units) < 1.1 * igd(truth, ideal)


def test_a_convex_front_keeps_its_corners():
    keys = {"objectives": 3, "vectorized": True, "stop": {"generations": 120}, "seed": 1}
    front = ef.minimize(lambda x: dtlz2(x, 3) ** 4, ef.Real(0, 1, size=7), **keys).front
    assert front.max(axis=0).min() > 0.95
    assert igd(on_the_sphere(3) ** 4, front) < 0.04


def test_a_constraint_leaves_only_its_part_of_the_front():
    keys = {"objectives": 4, "vectorized": True, "stop": {"generations": 60}, "seed": 1}
    keys["constraints"] = lambda x: 0.8 - dtlz2(x, 4)[:, 0]
    result, truth = ef.minimize(lambda x: dtlz2(x, 4), ef.Real(0, 1, size=8), **keys), on_the_sphere(4)
    assert result.front[:, 0].min() >= 0.8
    assert igd(truth[truth[:, 0] >= 0.8], result.front) < 0.06


def test_a_front_that_is_only_a_curve_is_covered_evenly():
    keys = {"objectives": 4, "population": 41, "vectorized": True, "stop": {"generations": 40}, "seed": 1}
    result = ef.minimize(lambda x: np.c_[x, 1 - x, x, 0 * x], ef.Real(0, 1), **keys)
    assert np.diff(np.r_[0, np.sort(result.front[:, 0]), 1]).max() < 3 / 40


@pytest.mark.parametrize(
    "values", [[0.0], [0, 1, np.nan], [-np.inf, 0, np.inf], [-1.7e308, 1.7e308], [0, 5e-324]]
)
def test_ties_and_extremes_never_break_it(values):
    keys = {"objectives": 4, "population": 5, "stop": {"generations": 15}, "seed": 1}
    table = np.random.default_rng(1).choice(values, (200, 4))
    result = ef.minimize(lambda x: table[x[0]], ef.Integer(0, 199), **keys)
    assert len(result.population) == 5
    np.testing.assert_array_equal(result.front, table[result.front_genomes[:, 0]])


@pytest.mark.parametrize(
    ("objectives", "keys", "survival", "population"),
    [
        (2, {"portfolio": "none"}, "nsga2", 100),
        (3, {"portfolio": "none"}, "nsga3", 120),
        (3, {"crossover": "sbx"}, "nsga2", 100),
        (4, {"crossover": "sbx"}, "nsga3", 210),
        (6, {"survival": "nsga2"}, "nsga2", 100),
    ],
)
def test_the_default_survival_follows_the_number_of_objectives(objectives, keys, survival, population):
    chosen = resolve({"problem": {"name": "dtlz2", "objectives": objectives}} | keys).settings
    assert (chosen.survival.name, chosen.population) == (survival, population)
