"""Dense models: their storage, their values and their searches."""

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import chisquare

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.problems.spin.operators import Cluster, Descent, KernighanLin, Tabu, Thermal
from evoframe.problems.spin.problem import QUADRATIC, SpinProblem
from evoframe.problems.spin.terms import TermMatrix
from tests.problems.spin.models import all_bits, values

SIZE = 80
WHOLE = np.random.default_rng(1).integers(-100, 101, (SIZE, SIZE))
REAL = np.random.default_rng(2).normal(size=(SIZE, SIZE))


def context_of(problem):
    return Context(problem, np.random.default_rng(1), Threads(1))


def stored_whole(matrix):
    """A dense problem that is small enough for brute force."""
    pairs = matrix + matrix.T - 2 * np.diag(matrix.diagonal())
    return SpinProblem(TermMatrix(pairs, matrix.diagonal().astype(float)), QUADRATIC)


def best_flip(matrix, bits):
    return (values(matrix, bits ^ np.eye(len(bits), dtype=np.int8)) - bits @ matrix @ bits).min()


@pytest.mark.parametrize("matrix", [WHOLE, REAL], ids=["whole", "real"])
@pytest.mark.parametrize(
    "form", [np.asarray, np.asfortranarray, np.ndarray.tolist, sparse.coo_array, sparse.dok_array]
)
def test_values_follow_the_definitions_whatever_holds_the_matrix(matrix, form):
    upper, spins = np.triu(matrix, 1), np.random.default_rng(3).choice(np.int8([-1, 1]), (11, SIZE))
    products, bits, fields = values(upper, spins), (spins > 0).astype(np.int8), matrix.diagonal()
    cases = [
        (ef.Qubo(form(matrix)), bits, values(matrix, bits)),
        (ef.MaxCut(form(np.triu(matrix).T)), spins, (upper.sum() - products) / 2),
        (ef.Ising(form(upper + upper.T), fields, sign="minus"), spins, -products - spins @ fields),
        (ef.Ising(form(np.triu(matrix)), sign="plus"), spins, products + spins @ fields),
    ]
    for settings, genomes, expected in cases:
        problem = settings.build()
        assert problem.model.rows.is_dense
        assert problem.evaluate(genomes, Threads()) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("entry", "message"), [(np.nan, r"finite.*\[3, 70\]"), (0.5, r"symmetric or triangular.*\[3, 70\]")]
)
def test_a_bad_entry_is_named(entry, message):
    matrix = REAL + REAL.T
    matrix[3, 70] = entry
    with pytest.raises(ef.EvoframeError, match=message):
        ef.MaxCut(matrix).build()


def test_sweeps_sample_the_boltzmann_distribution():
    matrix, temperature = np.array([[1, 1, -2, 0], [0, -2, 1, 3], [0, 0, 1, -1], [0, 0, 0, -1]]), 2.0
    context = context_of(stored_whole(matrix))
    genomes = context.problem.space.sample(20_000, context.rng)
    Thermal(sweeps=30, temperature=temperature).mutate(genomes, context)
    chances = np.exp(-values(matrix, all_bits(4)) / temperature)
    counts = np.bincount(genomes @ (1 << np.arange(4)), minlength=16)
    assert chisquare(counts, chances / chances.sum() * len(genomes)).pvalue > 1e-3


@pytest.mark.parametrize("scale", [1, 1e-200, 1e80])
@pytest.mark.parametrize("search", [Descent(), KernighanLin(), Tabu(moves=0.1), Tabu(tenure=10**9)], ids=str)
def test_local_searches_leave_no_flip_that_gains(search, scale):
    context = context_of(ef.Qubo(REAL * scale).build())
    genomes = context.problem.space.sample(4, context.rng)
    search.improve(genomes, context)
    assert min(best_flip(REAL, genome) for genome in genomes) >= 0


@pytest.mark.parametrize("matrix", [WHOLE[:14, :14], REAL[:14, :14]], ids=["whole", "real"])
def test_tabu_search_and_whole_runs_agree_with_brute_force(matrix):
    context, lowest = context_of(stored_whole(matrix)), values(matrix, all_bits(14)).min()
    genomes = context.problem.space.sample(4, context.rng)
    Tabu(moves=50).improve(genomes, context)
    assert values(matrix, genomes) == pytest.approx([lowest] * 4)
    assert ef.run(context.problem, seed=1, stop={"evaluations": 500}).best_value == pytest.approx(lowest)


def test_cluster_children_are_no_worse_than_their_first_parents():
    context = context_of(ef.Qubo(WHOLE).build())
    genomes, pool = context.problem.space.sample(12, context.rng), context.rng.permutation(12)
    gains = values(WHOLE, genomes[pool]) - values(WHOLE, Cluster().cross(genomes, pool, context))
    assert gains.min() >= 0
    assert gains.mean() > 0


@pytest.mark.parametrize("settings", [{}, {"selection": "roulette"}, {"mutation": "thermal"}], ids=str)
def test_a_run_can_stop_at_any_time_with_a_local_optimum(settings):
    bests = []
    keys = {"seed": 1, "stop": {"evaluations": 300}, "callback": lambda run: bests.append(run.best_genome)}
    ef.run(ef.Qubo(WHOLE), **keys, **settings)
    assert len(bests) > 5
    assert min(best_flip(WHOLE, genome) for genome in bests) >= 0
