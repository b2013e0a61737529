"""Problems from generators, matrices, dicts and graphs."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import evoframe as ef
from evoframe.problems.spin.generated import SpinGlass
from tests.problems.spin.truth import all_spins, energies

UPPER = np.triu(np.random.default_rng(2).integers(-5, 6, (7, 7)), 1)
FIELDS = np.array([1, 0, -2, 3, 0, 0, 1])


def solved(problem):
    return ef.run(problem, seed=1, stop={"generations": 50})


@pytest.mark.parametrize(
    "couplings",
    [
        UPPER,
        UPPER.T,
        UPPER + UPPER.T,
        UPPER.tolist(),
        sparse.csr_array(UPPER),
        sparse.dok_matrix(UPPER + UPPER.T),
        {(int(i), int(j)): int(UPPER[i, j]) for i, j in zip(*UPPER.nonzero(), strict=True)},
        nx.from_numpy_array(UPPER + UPPER.T),
    ],
)
@pytest.mark.parametrize("fields", [FIELDS, dict(enumerate(FIELDS.tolist()))])
def test_every_form_of_an_ising_model(couplings, fields):
    result = solved(ef.Ising(couplings, fields, sign="minus"))
    assert result.best_value == energies(UPPER, FIELDS, all_spins(7)).min()
    assert result.best_value == energies(UPPER, FIELDS, result.best_genome[None])[0]


def test_labels_come_back_as_an_assignment():
    result = solved(ef.Ising({("a", "b"): 1, ("b", "c"): -1}, {"a": 1, "lone": -2}, sign="minus"))
    assert result.details["assignment"] == {"a": 1, "b": 1, "c": -1, "lone": -1}


def test_a_path_stands_for_the_file(tmp_path):
    (tmp_path / "triangle.txt").write_text("3 3\n1 2 1\n2 3 2\n1 3 4\n")
    assert solved(ef.MaxCut(str(tmp_path / "triangle.txt"))).best_value == 6


@pytest.mark.parametrize(("field", "distance"), [(0, 0), (1, 1)])
def test_a_mirror_image_is_the_same_state_without_a_field(field, distance):
    state = all_spins(8)[[37]]
    assert SpinGlass(size=2, field=field).build().distances(state, -state).tolist() == [distance]


def test_the_cut_of_a_graph():
    graph = nx.relabel_nodes(nx.petersen_graph(), str)
    result = solved(ef.MaxCut(graph))
    side = [node for node, sign in result.details["assignment"].items() if sign > 0]
    assert result.best_value == nx.cut_size(graph, side) == 12


@pytest.mark.parametrize(("sense", "pick"), [("min", min), ("max", max)])
def test_a_qubo_matrix_need_not_be_symmetric(sense, pick):
    matrix = np.random.default_rng(4).integers(-9, 10, (8, 8))
    result = solved(ef.Qubo(matrix, sense=sense))
    assert result.best_value == pick(x @ matrix @ x for x in (all_spins(8) > 0).astype(int))
    assert result.best_value == result.best_genome @ matrix @ result.best_genome


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ef.Ising(UPPER), "sign"),
        (lambda: ef.Ising([[0, 1], [2, 0]], sign="plus"), r"symmetric or triangular.*\[0, 1\]"),
        (lambda: ef.Ising(UPPER, [1, 2], sign="plus"), "each of 7 spins"),
        (lambda: ef.Ising(UPPER, {9: 1}, sign="plus"), "names 9"),
        (lambda: ef.MaxCut(np.ones((2, 3))), r"square.*\(2, 3\)"),
        (lambda: ef.MaxCut({(0, 1): np.nan}), r"finite.*\(0, 1\)"),
        (lambda: ef.MaxCut({(0, 1): "x"}), "real numbers"),
        (lambda: ef.MaxCut({0: 1}), "pairs"),
        (lambda: ef.MaxCut({(0, 1): 2**60 + 1}), "would round"),
        (lambda: ef.MaxCut(nx.Graph()), "at least one"),
        (lambda: ef.Qubo([[1j]]), "real numbers"),
        (lambda: ef.Qubo(), "file is required"),
        (lambda: SpinGlass(model="sk", size=9, dimensions=2), "belongs to the ea model"),
        (lambda: SpinGlass(size=10**6), "spins"),
    ],
)
def test_bad_data_is_refused(make, message):
    with pytest.raises(ef.EvoframeError, match=message):
        solved(make())


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize("dimensions", [1, 2, 3, 4])
def test_lattices_are_the_usual_grids(dimensions, periodic):
    first, second, _ = SpinGlass(size=4, dimensions=dimensions, periodic=periodic).build().bonds()
    grid = nx.convert_node_labels_to_integers(nx.grid_graph([4] * dimensions, periodic), ordering="sorted")
    assert sorted(map(sorted, zip(first, second, strict=True))) == sorted(map(sorted, grid.edges))


def test_couplings_have_their_distributions():
    gaussian, signs = (SpinGlass(size=20, couplings=kind).build().bonds()[2] for kind in ("gaussian", "pm1"))
    assert (gaussian.mean(), gaussian.std(), signs.mean()) == pytest.approx((0, 1, 0), abs=0.02)
    assert set(signs) == {-1, 1}
    assert SpinGlass(model="sk", size=400).build().bonds()[2].std() == pytest.approx(1 / 20, rel=0.02)
