"""Steps and ordered choices: the objective sees exactly the grid's values."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.genomes.box import WHOLE, box_of


def all_values(space):
    positions = np.arange(space.box.highs[0] + 1).astype(space.dtype)[:, None]
    np.testing.assert_array_equal(space.encode(space.decode(positions)), positions)
    return space.decode(positions)[:, 0].tolist()


@given(st.integers(-(10**8), 10**8), st.integers(1, 10**6), st.integers(1, 60), st.integers(-40, 30))
def test_values_are_those_of_decimal_arithmetic(first, stride, steps, exponent):
    exact = [float(Decimal(first + place * stride).scaleb(exponent)) for place in range(steps + 1)]
    assert all_values(ef.Real(exact[0], exact[-1], step=float(Decimal(stride).scaleb(exponent)))) == exact


@pytest.mark.parametrize(
    ("space", "values"),
    [
        (ef.Real(0, 0.35, step=0.1), [0, 0.1, 0.2, 0.3]),
        (ef.Real(0, 1, step=1 / 3), [0, 1 / 3, 2 / 3, 1]),
        (ef.Real(0, 2 * math.pi, step=math.pi), [0, math.pi, 2 * math.pi]),
        (ef.Real(2, 2, step=5), [2]),
        (ef.Integer(-3, 9, step=5), [-3, 2, 7]),
        (ef.Integer(-(10**15), 10**15 - 1, step=10**15), [-(10**15), 0]),
        (ef.Ordinal(["low", None, (1, 2)]), ["low", None, (1, 2)]),
    ],
)
def test_a_grid_ends_at_or_below_its_bound(space, values):
    assert all_values(space) == values
    assert (box_of(space)[2] == WHOLE).all()


def test_each_gene_has_its_own_grid():
    space = ef.Real([0.1, -1], [0.7, 1], step=[0.2, 0.05])
    assert space.decode(np.array([[1.0, 23.0], [3.0, 40.0]])).tolist() == [[0.3, 0.15], [0.7, 1.0]]


def test_equal_values_have_equal_bytes_though_they_were_worked_out():
    space = ef.Real(0, 0.3, size=2, step=0.1)
    assert space.encode([[0.1 + 0.2, -1e-17]]).tobytes() == space.encode([[0.3, 0]]).tobytes()


def test_ordered_numbers_make_a_numeric_array_but_alone_keep_their_types():
    sizes = ef.Ordinal([0.5, 1, np.float64(2)])
    assert sizes.decode(np.array([[1]])).dtype == np.float64
    assert repr(ef.Mixed({"size": sizes}).decode(np.array([[1.0]]))) == "[{'size': 1}]"


@pytest.mark.parametrize("mutation", [lambda x, rng: x + rng.normal(size=x.shape), "gaussian"])
def test_operators_stay_on_the_grid(mutation):
    seen = set()

    def objective(x):
        seen.update(x.tolist())
        return x.sum()

    space = ef.Real(0.1, 0.75, size=3, step=0.2)
    ef.minimize(objective, space, mutation=mutation, initial=[[0.3] * 3], stop={"generations": 5}, seed=1)
    assert seen == {0.1, 0.3, 0.5, 0.7}


@pytest.mark.parametrize(
    "space",
    [ef.Real(0, 50, size=6, step=0.25), ef.Ordinal(np.arange(201) / 4, size=6)],
    ids=["step", "ordinal"],
)
def test_six_genes_on_a_grid_always_reach_the_optimum(space):
    for seed in range(10):
        goal = np.random.default_rng(seed).integers(0, 201, 6) / 4
        stop = {"evaluations": 3000, "target": 0}
        result = ef.minimize(lambda x, goal=goal: ((x - goal) ** 2).sum(), space, stop=stop, seed=seed)
        assert result.best_genome.tolist() == goal.tolist()
