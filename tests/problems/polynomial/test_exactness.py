"""Values and optima beside brute force and dimod's exact solvers."""

import itertools
import math

import dimod
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.dimod import EvoframeSampler
from evoframe.problems.polynomial.declared import Cqm
from evoframe.problems.polynomial.problem import PolynomialProblem
from evoframe.problems.spin.problem import SpinProblem
from tests.problems.polynomial.models import constrained_models, polynomials

BRIEF = {"stop": {"generations": 3}, "threads": 1}
quick = settings(max_examples=40, deadline=None, derandomize=True)


def outcomes_of(problem, table):
    return problem.evaluate(problem.space.encode(table), Threads()).reshape(len(table), -1)


@quick
@given(polynomials(), st.sampled_from([0, -1]))
def test_a_hubo_has_the_values_and_the_least_of_brute_force(terms, low):
    hubo = ef.Hubo(terms, variables="spins" if low else "bits")
    problem = hubo.build()
    table = list(itertools.product([low, 1], repeat=len(problem.labels)))
    states = [dict(zip(problem.labels, row, strict=True)) for row in table]
    values = [
        sum(weight * math.prod(map(state.get, term)) for term, weight in terms.items()) for state in states
    ]
    assert outcomes_of(problem, table)[:, 0].tolist() == values
    if isinstance(problem, PolynomialProblem):
        assert problem.landscape.least_value <= min(values)
        result = ef.run(hubo, seed=1, **BRIEF)
        assert result.best_value == min(values) == values[states.index(result.details["assignment"])]


@quick
@given(constrained_models())
def test_a_cqm_has_the_values_and_the_optimum_of_the_exact_solver(cqm):
    problem, exact = Cqm(model=cqm).build(), dimod.ExactCQMSolver().sample_cqm(cqm)
    table = exact.record.sample[:, [exact.variables.index(label) for label in problem.labels]]
    outcomes = outcomes_of(problem, table)
    assert outcomes[:, 0] == pytest.approx(exact.record.energy)
    assert (outcomes[:, 1:].sum(axis=1) == 0).tolist() == exact.record.is_feasible.tolist()
    if isinstance(problem, PolynomialProblem):
        assert problem.landscape.least_value <= exact.first.energy
        (found,) = EvoframeSampler().sample_cqm(cqm, seed=1, settings=BRIEF).record
        assert found.is_feasible == exact.record.is_feasible.any()
        if found.is_feasible:
            assert found.energy == pytest.approx(exact.record.energy[exact.record.is_feasible].min())


def test_only_pairs_go_to_the_spin_solver():
    pairs = {("a", "b", "c", "c"): 1, ("a",): 2, (): 5}
    assert isinstance(ef.Hubo(pairs, variables="spins").build(), SpinProblem)
    assert isinstance(ef.Hubo(pairs).build(), PolynomialProblem)
    assert isinstance(Cqm(model=dimod.CQM.from_bqm(dimod.generators.ran_r(1, 5))).build(), SpinProblem)
