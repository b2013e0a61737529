"""SciPy's constraint objects mean what they mean in SciPy."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import evoframe as ef

MATRIX = np.array([[1.0, 1, 1], [1, -1, 0], [0, 0, 1]])
LIMITS = [1, 0.2, -np.inf], [1, 0.5, 0.1]
RULES = {
    "linear": LinearConstraint(MATRIX, *LIMITS),
    "sparse": LinearConstraint(sparse.csr_array(MATRIX), *LIMITS),
    "one limit for all": NonlinearConstraint(lambda x: x[..., :2] ** 2, 0.25, np.inf),
    "both": [NonlinearConstraint(lambda x: x @ MATRIX.T, *LIMITS), LinearConstraint([1, 0, 0], 0.6, 1)],
}


def squares(x):
    return (x * x).sum(axis=-1)


@pytest.mark.filterwarnings("ignore:delta_grad")
@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("name", RULES)
def test_the_optimum_is_that_of_slsqp(name, vectorized):
    bounds, rules = [(0, 1)] * 3, RULES[name]
    truth = optimize.minimize(squares, [0.7] * 3, bounds=bounds, constraints=rules, method="trust-constr").x
    stop = {"evaluations": 1500}
    result = ef.minimize(squares, bounds, constraints=rules, vectorized=vectorized, stop=stop, seed=1)
    assert result.feasible and result.best_genome == pytest.approx(truth, abs=0.02)


def test_a_linear_constraint_counts_bits():
    weights = LinearConstraint([2, 3, 4, 5], ub=7)
    assert ef.maximize(lambda x: x @ [3, 4, 5, 7], ef.Binary(4), constraints=weights, seed=1).best_value == 10


@pytest.mark.parametrize(
    ("genome", "rule", "message"),
    [
        (ef.Real(0, 1, size=2), RULES["linear"], "constraints.*each of the 2 genes, got 3"),
        (ef.Mixed({"a": ef.Real(0, 1)}), RULES["linear"], "constraints.*only on numbers"),
        (ef.Real(0, 1, size=2), NonlinearConstraint(sum, 2, 1), "constraints.*lb <= ub, got 2 and 1"),
        (ef.Real(0, 1, size=2), NonlinearConstraint(sum, [0, 0], 1), "2 limits, but gave 1 values"),
    ],
)
def test_a_constraint_that_does_not_fit_is_refused(genome, rule, message):
    with pytest.raises(ef.EvoframeError, match=message):
        ef.minimize(len, genome, constraints=rule)
