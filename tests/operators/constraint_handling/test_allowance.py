"""Equalities and thin feasible regions, against known optima."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.operators.constraint_handling.allowance import ShrinkingAllowance
from tests.operators.arenas import context_for

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SQUARE = ef.Real(-2, 2, size=2)


def total(x):
    return x.sum(axis=1)


def off_the_circle(x):
    return (x * x).sum(axis=1) - 1


def is_within_one_percent(result):
    return result.feasible and result.best_value < -0.99 * np.sqrt(2)


@pytest.mark.parametrize("limit", [{"evaluations": 3000}, {}], ids=["a modest budget", "the default stop"])
def test_the_best_point_of_a_circle_is_found(limit):
    keys = {"constraints": lambda x: abs(off_the_circle(x)) - 1e-6, "vectorized": True}
    keys |= {"stop": limit, "callback": is_within_one_percent}
    assert (
        sum(is_within_one_percent(ef.minimize(total, SQUARE, seed=seed, **keys)) for seed in range(20)) >= 19
    )


def test_an_objective_that_reports_its_own_equality_gets_the_allowance_too():
    def simulate(x):
        return ef.Evaluation(x.sum(), equalities=[x @ x - 1])

    result = ef.minimize(simulate, SQUARE, stop={"evaluations": 3000, "target": -1.414}, seed=1)
    assert result.feasible and result.stop_reason == "target"


def test_problem_g15_is_solved_to_its_published_optimum():
    def cost(x):
        return 1000 - x**2 @ [1, 2, 1] - x[:, 0] * (x[:, 1] + x[:, 2])

    def equalities(x):
        return np.c_[(x * x).sum(axis=1) - 25, x @ [8, 14, 7] - 56]

    stop = {"evaluations": 20_000, "target": 961.7151}
    result = ef.minimize(
        cost, ef.Real(0, 10, size=3), equalities=equalities, vectorized=True, stop=stop, seed=1
    )
    assert result.best_value == pytest.approx(961.71502, abs=1e-4)
    assert abs(equalities(result.best_genome[None])).max() <= 1e-4


@pytest.mark.parametrize("failure", ["NaN", "raise"])
def test_an_objective_without_a_value_outside_a_small_region_is_led_there_by_violation(failure):
    def outside(x):  # a disc with 4% of the square
        return ((x - 1) ** 2).sum() - 0.04 * 16 / np.pi

    def objective(x):
        if outside(x) > 0 and failure == "raise":
            raise ValueError("no value here")
        return x.sum() if outside(x) <= 0 else np.nan

    stop = {"evaluations": 2000, "target": 2 - np.sqrt(2 * 0.04 * 16 / np.pi) + 0.01}
    keys = {"constraints": outside, "stop": stop} | ({"on_error": "rank_last"} if failure == "raise" else {})
    assert {ef.minimize(objective, SQUARE, seed=seed, **keys).stop_reason for seed in range(25)} == {"target"}


def test_the_scale_of_a_constraint_does_not_change_the_search():
    def means(first, second):
        def constraints(x):
            return np.c_[
                first * (abs(off_the_circle(x)) - 1e-3), second * (abs(x[:, 0] - x[:, 1] ** 3) - 1e-3)
            ]

        keys = {"constraints": constraints, "constraint_handling": "allowance", "vectorized": True}
        result = ef.minimize(total, SQUARE, stop={"generations": 60}, seed=1, **keys)
        return [row["mean"] for row in result.history]

    assert means(2.0**40, 2.0**-30) == means(1.0, 1.0)


def test_the_default_solves_constraints_of_very_unlike_scale():
    def constraints(x):
        return np.c_[1e9 * (abs(off_the_circle(x)) - 1e-4), 1e-9 * (abs(x[:, 2] - 0.6) - 1e-4)]

    stop = {"evaluations": 10_000, "target": 0.6 - 0.8 * np.sqrt(2) + 1e-4}
    result = ef.minimize(
        total, ef.Real(-2, 2, size=3), constraints=constraints, vectorized=True, stop=stop, seed=1
    )
    assert result.stop_reason == "target"


def test_it_serves_bits():
    weights = np.random.default_rng(1).permutation(40)
    keys = {"equalities": lambda x: total(x) - 5, "constraint_handling": "allowance", "vectorized": True}
    keys |= {"survival": "plus", "stop": {"generations": 200, "target": 185}}
    assert (
        ef.maximize(lambda x: x @ weights, ef.Binary(40), seed=1, **keys).best_value == 39 + 38 + 37 + 36 + 35
    )


values = st.sampled_from([np.nan, np.inf, -np.inf, -1e308, 0.0, 1.0, 2.0, 1e308])
violations = st.sampled_from([0.0, 0.0, 5e-324, 1e-9, 1.0, 3.0, 1e300, np.inf])


@given(
    st.lists(
        st.lists(st.tuples(values, violations, violations), min_size=2, max_size=8), min_size=1, max_size=8
    )
)
def test_no_genome_outranks_one_that_is_no_worse_in_anything(generations):
    handler, context, allowances = ShrinkingAllowance(), context_for(SQUARE), []
    for rows in generations:
        table = np.array(rows)
        scores = handler.score(np.c_[table[:, 0], table[:, 1:].sum(axis=1), table[:, 1:]], context)
        has_value = np.isfinite(table[:, 0])
        no_worse = (table[:, None] <= table[None]).all(axis=2) & has_value[:, None] & has_value[None]
        assert not np.isnan(scores).any()
        assert (scores[:, None] >= scores[None])[no_worse].all()
        allowances.append(context.memory["allowance"])
    assert allowances == sorted(allowances, reverse=True)


@pytest.mark.parametrize(
    "keys",
    [{"population": 50, "stop": {"generations": 200}}, {"islands": 2}, {"stop": {"patience": 50}}],
    ids=str,
)
def test_an_equality_is_followed_by_any_recipe_and_under_any_rule(keys):
    keys = {"equalities": lambda x: x @ x - 1, "stop": {"evaluations": 15_000}} | keys
    values = [ef.minimize(sum, [(-2, 2)] * 2, seed=seed, **keys).best_value for seed in (1, 2, 3)]
    assert values == pytest.approx([-(2**0.5)] * 3, rel=0.02)


def test_contradictory_constraints_end_a_run_by_themselves():
    result = ef.minimize(
        lambda x: x[:, 1],
        ef.Real(-5, 5, size=4),
        vectorized=True,
        seed=1,
        constraints=lambda x: np.column_stack([(x * x).sum(axis=1) - 1, 3 - x[:, 0]]),
    )
    assert (result.feasible, result.stop_reason) == (False, "patience")
