"""The built-in test functions, against DEAP's and against brute force."""

import itertools

import numpy as np
import pytest
from deap import benchmarks
from deap.benchmarks import binary

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.declarations import choose
from evoframe.core.problem import ProblemSettings

CONTINUOUS = ["sphere", "rastrigin", "rosenbrock", "ackley", "griewank"]
PUBLISHED = [
    *(({"name": name, "size": 7}, getattr(benchmarks, name)) for name in CONTINUOUS),
    *(({"name": f"zdt{number}"}, getattr(benchmarks, f"zdt{number}")) for number in (1, 2, 3, 4, 6)),
    ({"name": "dtlz2"}, lambda x: benchmarks.dtlz2(x, 3)),
    ({"name": "dtlz2", "size": 5, "objectives": 5}, lambda x: benchmarks.dtlz2(x, 5)),
    *(({"name": "onemax", "size": size}, lambda x: [sum(x)]) for size in (1, 8, 1003)),
    ({"name": "trap", "size": 10, "k": 5}, lambda x: [binary.trap(x[:5]) + binary.trap(x[5:])]),
]


def values(keys, genomes):
    problem = choose(ProblemSettings, keys).build()
    return problem.evaluate(problem.space.encode(genomes), Threads())


@pytest.mark.parametrize(("keys", "published"), PUBLISHED, ids=[keys["name"] for keys, _ in PUBLISHED])
def test_values_are_the_published_ones(keys, published):
    genomes = choose(ProblemSettings, keys).build().space.sample(200, np.random.default_rng(1)).tolist()
    np.testing.assert_allclose(values(keys, genomes), [published(x) for x in genomes], rtol=1e-10)


@pytest.mark.parametrize("name", CONTINUOUS)
@pytest.mark.parametrize("shift", [{}, {"shift_seed": 0}])
def test_the_optimum_is_zero_wherever_it_is_moved(name, shift):
    keys = {"name": name, "size": 5, **shift}
    optimum = choose(ProblemSettings, keys).optimum()
    assert values(keys, [optimum]) == 0
    assert (values(keys, optimum + 1e-3 * np.eye(5)) > 0).all()
    assert len(set(optimum)) == (5 if shift else 1)


@pytest.mark.parametrize("adjacent", [True, False])
def test_no_more_than_k_plus_one_bits_of_nk_work_together(adjacent):
    """Then the Walsh spectrum ends at that order, with one top term for each table at most."""
    genomes = np.array(list(itertools.product((0, 1), repeat=8)))
    landscape = values({"name": "nk", "size": 8, "k": 2, "adjacent": adjacent}, genomes)[:, 0]
    terms = genomes[np.abs((-1.0) ** (genomes @ genomes.T) @ landscape) > 1e-9]
    top = {tuple(term) for term in terms if term.sum() >= 3}
    assert terms.sum(axis=1).max() == 3
    assert len(top) <= 8
    assert (top == {tuple(np.roll([1, 1, 1, 0, 0, 0, 0, 0], step)) for step in range(8)}) == adjacent
    assert 0 < landscape.min() < landscape.max() < 1


def test_the_defaults_reach_the_brute_force_optimum_of_nk():
    keys = {"name": "nk", "size": 14, "k": 4, "seed": 3}
    best = values(keys, list(itertools.product((0, 1), repeat=14))).max()
    assert ef.run({"problem": keys}, stop={"target": best}, seed=1).best_value == best


@pytest.mark.parametrize("name", ["onemax", "trap"])
def test_the_defaults_reach_all_ones(name):
    assert ef.run({"problem": name}, stop={"target": 100}, seed=1).best_genome.all()


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"name": "trap", "size": 10, "k": 4}, r"size must be a multiple of k \(4\), got 10"),
        ({"name": "nk", "size": 4, "k": 4}, "k must be below size"),
        ({"name": "nk", "size": 10**6, "k": 30}, "memory"),
        ({"name": "dtlz2", "size": 2}, "size must be at least objectives"),
        ({"name": "rosenbrock", "size": 1}, "size must be .* got 1"),
    ],
)
def test_a_wrong_size_is_refused(problem, message):
    with pytest.raises(ef.EvoframeError, match=message):
        ef.run({"problem": problem})
