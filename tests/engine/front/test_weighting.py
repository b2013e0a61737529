"""Members of a portfolio that see a weighted sum of the objectives."""

import numpy as np
import pytest

import evoframe as ef


def bowls(x):
    return x @ x, (x - 2) @ (x - 2)


@pytest.mark.parametrize("algorithm", ["cma_es", "shade", "coordinate_search"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_member_finds_the_optimum_of_its_sum(algorithm, sign):
    problem = {
        "name": "custom",
        "genome": ef.Real(-5, 5, size=2),
        "sense": ["min", "min" if sign > 0 else "max"],
    }
    problem["objective"] = lambda x: np.multiply(bowls(x), (1, sign))
    portfolio = [{"algorithm": algorithm, "weights": [1, 3]}]
    result = ef.run({"problem": problem}, portfolio=portfolio, stop={"evaluations": 1200}, seed=1)
    assert (result.front @ [1, 3 * sign]).min() == pytest.approx(6, abs=1e-5)  # at (1.5, 1.5)


def test_varying_weights_reach_both_ends_whatever_the_units():
    keys = {"objectives": 2, "portfolio": [{"algorithm": "cma_es", "weights": "varying"}], "seed": 1}
    keys |= {"restart": {"patience": 5, "population_growth": 1}, "stop": {"evaluations": 3000}}
    front = ef.minimize(lambda x: np.multiply(bowls(x), (1, 1e9)), ef.Real(-5, 5, size=2), **keys).front / (
        1,
        1e9,
    )
    assert front.min(axis=0).max() < 0.02
    assert np.sqrt(front).sum(axis=1).min() == pytest.approx(8**0.5, rel=1e-4)


def test_recall_brings_in_what_another_member_found():
    def least(recall):
        first = {"survival": {"name": "nsga2", "recall": recall}, "crossover": "none", "mutation": "none"}
        portfolio = [first | {"population": 20}, {"algorithm": "cma_es", "weights": [1, 1], "population": 6}]
        keys = {"objectives": 2, "portfolio": portfolio, "stop": {"evaluations": 600}, "seed": 1}
        values = ef.minimize(bowls, ef.Real(-5, 5, size=5), **keys).population.values
        return np.sort(values.sum(axis=1))[6]  # beyond the second member's own

    assert least(5) < 11 < least(0)


@pytest.mark.parametrize(
    ("objectives", "weights", "complaint"),
    [
        (2, [1, 2, 3], "must be 2 numbers, one for each objective, got 3"),
        (2, [0, 0], "not all 0"),
        (2, [1, -1], "from 0 up"),
        (2, "random", "must be varying"),
        (1, "varying", "needs several objectives"),
    ],
)
def test_wrong_weights_are_refused(objectives, weights, complaint):
    with pytest.raises(ef.EvoframeError, match=rf"portfolio.*weights .*{complaint}"):
        ef.minimize(bowls, ef.Real(0, 1, size=2), objectives=objectives, portfolio=[{"weights": weights}])
