"""Models in which most variables have no term: they cost nothing, and change no value."""

import tracemalloc

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.dimod import EvoframeSampler
from evoframe.problems.spin.operators import Cluster, Descent, ExchangeMoves, KernighanLin, Tabu, Thermal
from tests.problems.spin.models import k_of_n
from tests.problems.spin.truth import all_spins, energies, problem_in_file, value

MANY = 20_000_000


def scattered(matrix, size, rng):
    """The matrix at random places of a larger one, and those places."""
    sites, large = np.sort(rng.choice(size, len(matrix), replace=False)), np.zeros((size, size))
    large[np.ix_(sites, sites)] = matrix
    return large, sites


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("maxcut", f"{MANY} 1\n1 2 1\n"),
        ("maxcut", f"1 2 1\n2 3 1\n3 {MANY} 1\n1 3 1\n"),
        ("maxcut", f"p edge {MANY} 1\ne 1 2\n"),
        ("maxcut", f"%%MatrixMarket matrix coordinate real symmetric\n{MANY} {MANY} 1\n2 1 1\n"),
        ("qubo", f"p qubo 0 {MANY} 1 1\n0 0 -1\n0 5 2\n"),
        ("qubo", f"1\n{MANY} 2\n1 1 3\n1 2 -4\n"),
        ("qubo", f"tiny\nQBN\nminimize\n{MANY}\n1\n2 1 3\n0\n1\n1 -2\n0\n"),
    ],
)
def test_a_declared_size_takes_no_memory_until_there_are_genomes(tmp_path, name, text):
    def look_at(text):
        (tmp_path / "model.txt").write_text(text)
        problem = {"maxcut": ef.MaxCut, "qubo": ef.Qubo}[name](file=tmp_path / "model.txt").build()
        return problem.space.genes, problem.findings(), problem.defaults({})

    look_at(text.replace(str(MANY), "100"))  # loads the kernels
    tracemalloc.start()
    try:
        genes, findings, _ = look_at(text)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert genes == MANY
    assert any("variables have no term" in finding for finding in findings)
    assert peak < 2 * MANY


@settings(max_examples=20)
@given(kind=st.sampled_from(["maxcut", "minus", "plus", "min", "max"]), seed=st.integers(0, 10**6))
def test_values_are_those_of_the_terms(tmp_path_factory, kind, seed):
    rng = np.random.default_rng(seed)
    matrix, _ = scattered(np.triu(rng.integers(-3, 4, (6, 6)), int(kind == "maxcut")), 30, rng)
    rows = [(i, j, int(matrix[i, j])) for i, j in zip(*matrix.nonzero(), strict=True)]
    keys = problem_in_file(tmp_path_factory.mktemp("model"), kind, rows, 30)
    problem = {"maxcut": ef.MaxCut, "ising": ef.Ising, "qubo": ef.Qubo}[keys.pop("name")](**keys).build()
    genomes = problem.space.sample(5, rng)
    assert problem.evaluate(genomes, Threads()).tolist() == [value(kind, rows, genome) for genome in genomes]


@pytest.mark.parametrize("size", [12, 80])  # stored as sparse, and as dense
@pytest.mark.parametrize(
    "change",
    [
        Thermal(temperature=0.5).mutate,
        Thermal(temperature=0.5, reduce=True).mutate,
        ExchangeMoves(temperature=0.5).mutate,
        Descent().improve,
        KernighanLin().improve,
        Tabu().improve,
        lambda genomes, context: np.copyto(genomes, Cluster().cross(genomes, np.arange(8)[::-1], context)),
    ],
)
def test_an_operator_does_what_it_would_do_without_them(change, size):
    rng = np.random.default_rng(1)
    small = k_of_n(rng, size, 4, 2.0 * size)
    large, sites = scattered(small, 3 * size, rng)
    before = rng.integers(2, size=(8, 3 * size), dtype=np.int8)
    whole, part = before.copy(), before.take(sites, axis=1)
    for matrix, genomes in ((large, whole), (small, part)):
        change(genomes, Context(ef.Qubo(matrix).build(), np.random.default_rng(2), Threads(1)))
    assert not np.array_equal(part, before[:, sites])
    assert np.array_equal(whole[:, sites], part)


@pytest.mark.parametrize("density", [0, 0.2, 1])
def test_a_run_finds_the_ground_state_and_the_bonds_keep_their_places(density):
    rng = np.random.default_rng(3)
    small = np.triu(rng.integers(-5, 6, (10, 10)) * (rng.random((10, 10)) < density), 1)
    couplings, _ = scattered(small, 40, rng)
    model = ef.Ising(couplings, sign="minus")
    result = ef.run({"problem": model, "seed": 1, "stop": {"generations": 10}})
    assert result.best_value == energies(small, np.zeros(10), all_spins(10)).min()
    assert energies(couplings, np.zeros(40), np.array([result.best_genome]))[0] == result.best_value
    first, second, weights = model.build().bonds()
    listed = np.zeros((40, 40))
    listed[first, second] = weights
    assert np.array_equal(listed, couplings)


def test_many_reads_go_through_the_states_that_differ_only_in_them():
    bqm = dimod.BQM(dict.fromkeys(range(7), 0) | {2: 0.5}, {(2, 5): 1, (5, 6): -2}, 0, "SPIN")
    reads = EvoframeSampler().sample(bqm, num_reads=40, seed=1)
    assert sorted(reads.record.energy) == sorted(dimod.ExactSolver().sample(bqm).record.energy)[:40]
    assert len(reads.aggregate()) == 40
