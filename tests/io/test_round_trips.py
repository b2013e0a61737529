"""Random models, written by the libraries themselves, have the optimum of the original."""

import itertools
import json

import dimod
import networkx as nx
import numpy as np
import pytest
from dimod.serialization import coo
from scipy import io, sparse

from tests.io.forms import built, optimum

SEEDS = range(6)
MATRIX_WRITERS = {
    "savetxt": lambda file, matrix: np.savetxt(file, matrix),
    "savetxt with commas": lambda file, matrix: np.savetxt(file, matrix, "%g", ",", header="a matrix"),
    "save": np.save,
    "save by columns": lambda file, matrix: np.save(file, np.asfortranarray(matrix.astype(">f4"))),
    "savez": np.savez,
    "savez_compressed": np.savez_compressed,
    "mmwrite of an array": io.mmwrite,
    "mmwrite": lambda file, matrix: io.mmwrite(file, sparse.coo_array(matrix)),
    "mmwrite as general": lambda file, matrix: io.mmwrite(file, sparse.coo_array(matrix), symmetry="general"),
    **{
        f"save_npz of {form}": lambda file, matrix, form=form: sparse.save_npz(
            file, sparse.coo_array(matrix).asformat(form)
        )
        for form in ("coo", "csr", "csc", "bsr", "dia")
    },
}
GRAPH_WRITERS = {
    "write_edgelist": nx.write_edgelist,
    "write_edgelist with commas": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "write_weighted_edgelist": nx.write_weighted_edgelist,
    "write_weighted_edgelist with tabs": lambda graph, path: nx.write_weighted_edgelist(
        graph, path, delimiter="\t"
    ),
    "write_edgelist without data": lambda graph, path: nx.write_edgelist(graph, path, data=False),
}
LABELS = {
    "numbers": lambda node: node,
    "letters": lambda node: "abcdefgh"[node],
    "names": lambda node: f"Zoë_{node}",
    "pairs": lambda node: divmod(node, 3),
}


def states(size, values):
    return np.array(list(itertools.product(values, repeat=size)))


def quarters(rng, *shape):
    """Numbers that every writer prints exactly."""
    return rng.integers(-20, 21, shape) / 4


@pytest.mark.parametrize("writer", MATRIX_WRITERS)
@pytest.mark.parametrize("shape", ["general", "symmetric", "upper", "lower", "skew", "whole"])
def test_numpy_and_scipy(tmp_path, writer, shape):
    for size in (4, 5, 7):
        rng = np.random.default_rng(size)
        full = quarters(rng, size, size) * (rng.random((size, size)) < 0.7)
        bonds, fields = np.triu(full, 1), np.diag(full)
        upper = np.triu(full)
        matrix = {"general": full, "symmetric": upper + bonds.T, "upper": upper, "lower": upper.T}
        matrix |= {"skew": bonds - bonds.T, "whole": (4 * full).astype(int)}
        with (path := tmp_path / "model").open("wb") as file:
            MATRIX_WRITERS[writer](file, matrix[shape])
        bits, spins = states(size, (0, 1)), states(size, (-1, 1))
        assert optimum(built(path, "qubo"))[0] == ((bits @ matrix[shape]) * bits).sum(axis=1).min()
        if shape in ("symmetric", "upper", "lower"):
            products = ((spins @ bonds) * spins).sum(axis=1)
            assert optimum(built(path, "ising", sign="minus"))[0] == (-products - spins @ fields).min()
            assert optimum(built(path, "maxcut"))[0] == ((bonds.sum() - products) / 2).max()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("vartype", "name"), [("BINARY", "qubo"), ("SPIN", "ising")])
@pytest.mark.parametrize("form", ["coo", "coo without a header", *LABELS])
def test_dimod(tmp_path, seed, vartype, name, form):
    rng = np.random.default_rng(seed)
    model = dimod.generators.gnp_random_bqm(
        2 + seed, 0.7, vartype, random_state=seed, bias_generator=lambda count: quarters(rng, count) + 0.125
    )
    path, keys = tmp_path / "model", {"format": "coo"} if "without" in form else {}
    if form in LABELS:
        model.relabel_variables({node: LABELS[form](node) for node in model.variables})
        path.write_text(json.dumps(model.to_serializable()))
    else:
        model.relabel_variables({node: 1 + 3 * node for node in model.variables})
        model.offset = 0  # the format has none
        path.write_text(coo.dumps(model, vartype_header=not keys))
    value, details = optimum(built(path, name, **keys))
    assert value == dimod.ExactSolver().sample(model).first.energy == model.energy(details["assignment"])


@pytest.mark.parametrize(
    ("writer", "labels"),  # NetworkX does not quote a label that holds the delimiter
    [
        case
        for case in itertools.product(GRAPH_WRITERS, LABELS)
        if case != ("write_edgelist with commas", "pairs")
    ],
)
def test_networkx(tmp_path, writer, labels):
    for seed in SEEDS:
        graph = nx.relabel_nodes(nx.gnm_random_graph(3 + seed, 3 + 2 * seed, seed), LABELS[labels])
        if "without" not in writer:
            weights = quarters(np.random.default_rng(seed), len(graph.edges))
            nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
            nx.set_edge_attributes(graph, "#fff", "colour")
        GRAPH_WRITERS[writer](graph, path := tmp_path / ("graph.bz2" if seed % 2 else "graph"))
        value, details = optimum(built(path, "maxcut"))
        sides = (itertools.compress(graph, chosen) for chosen in states(len(graph), (0, 1)))
        assert value == max(nx.cut_size(graph, set(side), weight="weight") for side in sides)
        if "assignment" in details:  # bare rows of three numbers have indices, not labels
            side = {str(label) for label, spin in details["assignment"].items() if spin > 0}
            assert value == nx.cut_size(graph, {node for node in graph if str(node) in side}, weight="weight")
