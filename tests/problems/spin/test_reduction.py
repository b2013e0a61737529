"""Exact reduction against brute force."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.problems.spin.operators import Thermal
from tests.problems.spin.truth import all_spins, energies

SIZE = 10


@given(
    seed=st.integers(0, 10**6), density=st.floats(0.1, 0.7), with_fields=st.booleans(), top=st.integers(1, 9)
)
def test_the_eliminated_spins_take_their_best_values_for_every_state_of_the_rest(
    seed, density, with_fields, top
):
    rng = np.random.default_rng(seed)
    weights = rng.integers(-top, top + 1, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < density)
    couplings, fields = np.triu(weights, 1), weights.diagonal() * with_fields
    problem = ef.Ising(couplings, fields, sign="minus").build()
    core, states = problem.survey.reduced, all_spins(SIZE)
    if core is problem.model:
        return
    halted, expanded = Threads(), states.copy()
    halted.halt[0] = 1  # so that the kept spins stay as they are
    core.climb(expanded, 0, None, halted)
    after = energies(couplings, fields, expanded)
    assert np.array_equal(expanded[:, core.searched], states[:, core.searched])
    best_of = np.full(2**core.size, np.inf)
    numbers = (states[:, core.searched] > 0) @ (1 << np.arange(core.size))
    np.minimum.at(best_of, numbers, energies(couplings, fields, states))
    assert np.array_equal(after, best_of[numbers])
    # The reduced model ranks its states as the whole one does.
    starts, neighbours, strengths, core_fields = core.graph
    matrix = np.zeros((core.size, core.size))
    matrix[np.arange(core.size).repeat(np.diff(starts).astype(int)), neighbours] = strengths / 2
    assert np.ptp(after - energies(matrix, core_fields, states[:, core.searched])) == 0


def test_a_tree_reduces_to_nothing_and_is_solved_by_one_mutation():
    rng = np.random.default_rng(1)
    tree = {(int(rng.integers(site)), site): int(rng.integers(1, 10**6)) for site in range(1, 3000)}
    problem = ef.MaxCut(tree).build()
    assert "exact reduction leaves 0 of the spins" in problem.findings()
    genomes = problem.space.sample(3, rng)
    Thermal(reduce=True, temperature=1e9).mutate(genomes, Context(problem, rng))
    assert problem.evaluate(genomes, Threads()).tolist() == [sum(tree.values())] * 3
