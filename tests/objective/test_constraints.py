"""Constraints and repair."""

import math

import numba
import numpy as np
import pytest

import evoframe as ef

SQUARE = ef.Real(-2, 2, size=2)
SHORT = {"stop": {"generations": 20}, "seed": 1}


def test_an_impossible_constraint_gives_the_least_violating_point():
    result = ef.minimize(lambda x: x[0], ef.Real(0, 1), constraints=lambda x: 2 - x[0], **SHORT)
    assert (result.feasible, result.best_genome[0], result.best_value) == pytest.approx((False, 1, 1))


def test_an_infeasible_value_does_not_meet_the_target():
    stop = {"target": 5, "generations": 3}
    assert ef.minimize(sum, SQUARE, constraints=lambda x: 1, stop=stop).stop_reason == "generations"


@pytest.mark.parametrize("selection", ["tournament", "roulette", "rank"])
def test_the_optimum_on_the_edge_of_a_disc_is_found(selection):
    keys = {"selection": selection, "stop": {"generations": 150}, "seed": 1}
    result = ef.maximize(sum, SQUARE, constraints=lambda x: x @ x - 1, **keys)
    assert result.feasible
    assert math.sqrt(2) - 1e-3 < result.best_value <= math.sqrt(2)


def test_most_runs_reach_the_tip_of_the_thin_crescent_of_problem_g06():
    """Its optimum is in the CEC 2006 suite of Liang and others."""

    def cost(x):
        return ((x - [10, 20]) ** 3).sum(axis=1)

    def crescent(x):
        return np.c_[100 - ((x - 5) ** 2).sum(axis=1), ((x - [6, 5]) ** 2).sum(axis=1) - 82.81]

    keys = {"constraints": crescent, "vectorized": True, "stop": {"evaluations": 6000}}
    results = [ef.minimize(cost, ef.Real([13, 0], 100), seed=seed, **keys) for seed in range(5)]
    assert all(result.feasible and result.best_value > -6961.8139 for result in results)
    assert np.median([result.best_value for result in results]) == pytest.approx(-6961.8139, rel=5e-3)


def test_every_way_to_write_constraints_gives_the_same_run():
    expected = ef.minimize(sum, SQUARE, constraints=[lambda x: -x[0], lambda x: 1 - x[1]], **SHORT)
    for constraints in (lambda x: [-x[0], 1 - x[1]], numba.njit(lambda x: (-x[0], 1 - x[1]))):
        assert ef.minimize(sum, SQUARE, constraints=constraints, **SHORT).history == expected.history
    batched = ef.minimize(
        lambda x: x.sum(axis=1), SQUARE, constraints=lambda x: [0, 1] - x, vectorized=True, **SHORT
    )
    assert batched.history == expected.history


@pytest.mark.parametrize("wrap", [lambda f: f, numba.njit], ids=["plain", "compiled"])
def test_a_constraint_may_give_only_the_values_that_are_violated(wrap):
    # An allowance would scale each place by itself, and the surrogate would model each.
    keys = SHORT | {"algorithm": "cma_es", "constraint_handling": "none"}
    expected = ef.minimize(sum, SQUARE, constraints=lambda x: -x, **keys)
    assert ef.minimize(sum, SQUARE, constraints=wrap(lambda x: -x[x < 0]), **keys).history == expected.history


def test_slack_in_one_constraint_does_not_pay_for_another():
    assert not ef.minimize(sum, SQUARE, constraints=lambda x: (-100, 1e-300), **SHORT).feasible


def test_a_constraint_that_gives_nan_is_violated():
    result = ef.minimize(sum, SQUARE, constraints=lambda x: math.nan if x[0] < 0 else -1, **SHORT)
    assert result.feasible
    assert result.best_genome[0] >= 0


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda x: x[0] >= 1, "write a <= b as a - b"),
        (lambda x: [x[0] >= 1, x[1]], "write a <= b as a - b"),
        (lambda x: None, "at most 0 when it is met, got None"),
        ([sum, 3], "constraints.1 must be a function"),
        (lambda x: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_wrong_constraint_is_explained(constraints, message):
    with pytest.raises(ef.EvoframeError, match=message):
        ef.minimize(sum, SQUARE, constraints=constraints, **SHORT)


@pytest.mark.parametrize("repair", [np.sort, lambda x: x.sort()], ids=["returned", "in place"])
@pytest.mark.parametrize("vectorized", [False, True])
def test_the_objective_and_the_result_only_have_repaired_genomes(repair, vectorized):
    def rise(x):
        assert (x[..., 0] <= x[..., 1]).all()
        return x[..., 1] - x[..., 0]

    result = ef.minimize(rise, SQUARE, repair=repair, vectorized=vectorized, initial=[[1, 0]], **SHORT)
    assert result.best_value == rise(result.best_genome)


def test_a_repair_mends_named_genes():
    genome = ef.Mixed({"n": ef.Integer(0, 9), "kind": ["a", "b"]})
    result = ef.maximize(lambda g: g["n"], genome, repair=lambda g: g | {"n": g["n"] // 2 * 2}, **SHORT)
    assert result.best_value == result.best_genome["n"] == 8


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (lambda x: x + 10, "must return valid genomes: gene 0 of genome 0 must be a number between"),
        (lambda x: x[:1], "must be a list of 2 genes"),
        (lambda x: x.missing, r"the repair failed on genome \[.*AttributeError"),
    ],
)
def test_a_wrong_repair_is_explained(repair, message):
    with pytest.raises(ef.EvoframeError, match=message):
        ef.minimize(sum, SQUARE, repair=repair, **SHORT)


def test_columns_in_place_of_rows_get_the_cure():
    with pytest.raises(ef.EvoframeError, match="column_stack"):
        ef.minimize(lambda x: x[:, 0], ef.Real(0, 1, size=2), constraints=np.transpose, vectorized=True)


def test_a_constraint_that_raises_is_not_blamed_on_the_objective_alone():
    with pytest.raises(ef.EvoframeError, match=r"or a constraint failed on genome .*ZeroDivisionError"):
        ef.minimize(sum, ef.Real(0, 1), constraints=lambda x: 1 / 0)
