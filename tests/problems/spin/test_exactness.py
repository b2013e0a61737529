"""Default runs against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.problems.spin.generated import SpinGlass
from tests.problems.spin.truth import all_spins, energies, optimum, problem_in_file, value

KINDS = ["minus", "plus", "maxcut", "min", "max"]


def assert_solved(folder, kind, rows, size):
    rows = [row for row in rows if kind != "maxcut" or row[0] != row[1]]
    result = ef.run({"problem": problem_in_file(folder, kind, rows, size)}, seed=1, stop={"generations": 30})
    found = value(kind, rows, result.best_genome)
    if all(isinstance(weight, int) for _, _, weight in rows):
        assert result.best_value == found == optimum(kind, rows, size)
    else:
        rounding = 1e-15 * sum(abs(weight) for _, _, weight in rows)
        assert result.best_value == pytest.approx(float(found), rel=0, abs=4 * rounding)
        assert abs(found - optimum(kind, rows, size)) <= 4 * rounding


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("with_fields", [False, True])
def test_random_instances(tmp_path, kind, with_fields):
    rng = np.random.default_rng(7)
    pairs = itertools.combinations_with_replacement(range(10), 2)
    rows = [(i, j, rng.normal()) for i, j in pairs if (with_fields if i == j else rng.random() < 0.5)]
    assert_solved(tmp_path, kind, rows, 10)


AWKWARD = {
    "one spin": (1, []),
    "one spin in a field": (1, [(0, 0, -3)]),
    "two spins": (2, [(0, 1, 5)]),
    "no edges": (5, []),
    "fields alone": (4, [(0, 0, 1), (1, 1, -2), (3, 3, 4)]),
    "isolated spins": (8, [(1, 4, 1), (4, 6, 1), (1, 6, 1)]),
    "disconnected": (7, [(0, 1, 1), (1, 2, 1), (0, 2, 1), (3, 4, -2), (4, 5, 3), (5, 6, 1), (3, 6, 2)]),
    "just past a byte": (4, [(0, 1, 127), (0, 2, 1), (1, 2, 126), (2, 3, -1)]),
    "large integers": (5, [(0, 1, 10**14 + 1), (1, 2, 10**14), (0, 2, 10**14 + 2), (2, 3, 1), (3, 4, -1)]),
    "far scales": (6, [(0, 1, 1e6), (1, 2, 1e-6), (2, 3, -1e-6), (3, 4, 2e-6), (2, 4, 3e-6), (4, 5, 1.0)]),
    "tiny": (3, [(0, 1, 1e-300), (1, 2, 2e-300), (0, 2, 3e-300)]),
    "subnormal": (3, [(0, 1, 1e-320), (1, 2, 2e-320), (0, 2, 3e-320)]),
    "huge": (3, [(0, 1, 1e90), (1, 2, 2e90), (0, 2, 3e90)]),
    "zero weights": (3, [(0, 1, 0), (1, 2, 0)]),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_instances(tmp_path, kind, case):
    size, rows = AWKWARD[case]
    assert_solved(tmp_path, kind, rows, size)


@given(
    kind=st.sampled_from(KINDS),
    weights=st.dictionaries(
        st.tuples(st.integers(0, 7), st.integers(0, 7)).map(lambda pair: tuple(sorted(pair))),
        st.integers(-3, 3) | st.integers(-(10**12), 10**12),
    ),
)
def test_any_whole_weights(tmp_path, kind, weights):
    assert_solved(tmp_path, kind, [(i, j, weight) for (i, j), weight in weights.items()], 8)


@pytest.mark.parametrize("field", [0, 0.7])
@pytest.mark.parametrize("couplings", ["gaussian", "pm1"])
@pytest.mark.parametrize(
    "shape",
    [
        {"size": 4, "dimensions": 2},
        {"size": 3, "dimensions": 2, "periodic": False},
        {"size": 2, "dimensions": 4},
        {"size": 13, "dimensions": 1},
        {"size": 1},
        {"model": "sk", "size": 14},
    ],
)
def test_generated_glasses(shape, couplings, field):
    glass = SpinGlass(**shape, couplings=couplings, field=field, seed=3)
    problem = glass.build()
    size, (first, second, strengths) = problem.space.genes, problem.bonds()
    matrix = np.zeros((size, size))
    np.add.at(matrix, (first, second), strengths)
    result = ef.run(glass, seed=1, stop={"generations": 30})
    lowest = energies(matrix, np.full(size, field), all_spins(size)).min()
    assert result.best_value == pytest.approx(lowest)
    assert energies(matrix, np.full(size, field), result.best_genome[None])[0] == pytest.approx(lowest)
    assert result.details["energy_per_spin"] == pytest.approx(lowest / size)


def test_weak_bonds_are_satisfied_beside_strong_ones():
    """A tree has no frustration, so its ground state satisfies every bond, however weak."""
    rng = np.random.default_rng(1)
    sites = range(1, 600)
    tree = {
        (int(rng.integers(site)), site): int(rng.choice([-1, 1]) * 10 ** rng.integers(12)) for site in sites
    }
    result = ef.run(ef.Ising(tree, sign="minus"), seed=1, stop={"generations": 60})
    assert result.best_value == -sum(map(abs, tree.values()))
