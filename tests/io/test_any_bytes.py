"""Whatever a file holds, the result is an EvoframeError or data that a kernel can trust."""

import bz2
import lzma

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evoframe import EvoframeError
from evoframe.config.loading import load_config
from evoframe.problems.knapsack.reader import read_knapsack
from evoframe.problems.spin.readers import read_model
from evoframe.problems.spin.readers.model import Source
from evoframe.problems.spin.terms import Terms
from evoframe.problems.tsp.distances import EXPLICIT
from evoframe.problems.tsp.reader import read_tsp
from tests.io.forms import (
    ANY_FILE,
    FILES,
    INSTANCE,
    SAMPLES,
    meaning,
    model_file,
    saved,
    sparse_file,
    written,
)

NUMBERS = ["0", "1", "2", "7", "-1", ".5", "1e99", "1e400", "5e-324", "nan", "2147483648", "9" * 30]
MARKS = [*' \t\n\r,;"#%:-.e\0\ufeff\u2028', "", "EOF", "GEO", "\nDISPLAY_DATA_SECTION\n", "\ni j w\n"]
YAML = [*"[]{}&*!|>?'~", "&a ", "*a", "<<: ", "---\n", "none", "true", "[]", "{}", "name", "a:b", "- "]
CONFIG = (
    "problem: {name: onemax, size: 8}\npopulation: 10\nselection:\n  name: tournament\n  size: 2\n"
    "mutation: {rate: 0.1}\ncrossover: uniform\nrestart: {patience: 3}\nstop:\n  generations: 2\ncache: no\n"
)
WORDS = [*"{}[]()'cpe", "null", "\n# offset 1\n", "\ncapacity,3\n", ",weight", ",lat", "array", "symmetric"]
SPIN_SAMPLES = {
    "rows": [SAMPLES["ising"][0], "head3.txt", "gap_first.csv"],
    "edges": [
        "hashtags.csv",
        "bip.txt",
        "ids_large.csv",
        "letters.txt",
        "unweighted.txt",
        "pandas_unweighted.csv",
        "a b {'weight': 2}\nb c {}\n",
    ],
    "matrix": ["dense3c.txt", ",a,b\na,0,1\nb,1,0\n", "4\n" + "1 1 1 1\n" * 4],
    "orlib": ["orlib_two.txt", "1\n2 1\n1 2 3\n"],
    "qs": ["offset.qs"],
    "coo": ["dimod_binary.coo", "# vartype=SPIN\n0 1 1\n"],
    "json": [model_file(num_variables=2), model_file(variable_type="SPIN", variable_labels=[[0, 1], 2])],
    "qbsolv": ["two.qubo"],
    "dimacs": ["dimacs.col"],
    "metis": ["metis.graph", "3 2 11\n7 2 5\n8 1 5 3 1\n9 2 1\n"],
    "qplib": ["qplib.qplib"],
    "mtx": ["array.mtx", "asym.mtx", "pattern.mtx", "skew.mtx"],
    "npy": [
        written(np.save, np.eye(2)),
        lzma.compress(written(np.save, np.eye(2)), preset=0),
        bz2.compress(b"1 2 3", 1),
    ],
    "npz": [sparse_file(), written(np.savez_compressed, np.eye(2))],
}
thorough = settings(max_examples=100)


@st.composite
def damaged(draw, text, extra=()):
    """A valid file with a few slips gets much further into a reader than noise does."""
    data = text if isinstance(text, bytes) else text.encode()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.sampled_from(range(len(data) + 1)))
        piece = draw(st.sampled_from([*NUMBERS, *MARKS, *extra]).map(str.encode) | st.binary(max_size=2))
        data = data[:start] + piece + data[start + draw(st.sampled_from([0, 1, 2, 5, 20, 1000])) :]
    return data


def attempt(read, folder, content):
    try:
        return read(saved(folder, content))
    except EvoframeError as error:
        assert "data.txt" in str(error)
        assert isinstance(error, ValueError)
        return None


def contents(*samples):
    """Each sample is the name of a kind or of a file, or else the content itself."""
    known = {kind: text for kind, (text, _) in SAMPLES.items()} | {
        f.name: f.read_bytes() for f in FILES.iterdir()
    }
    return st.one_of(*(damaged(known.get(sample, sample), WORDS) for sample in samples), st.binary())


DAMAGED_SPINS = {form: contents(*samples) for form, samples in SPIN_SAMPLES.items()}


def check_spin_file(folder, content, kind, form):
    model = attempt(lambda path: read_model(Source(path, kind, form)), folder, content)
    if model is None:
        return
    assert model.size > 0
    assert np.isfinite(model.offset)
    assert model.labels is None or len(set(model.labels)) == model.size
    if not isinstance(terms := model.data, Terms):
        assert terms.shape == (model.size, model.size)
        return
    pairs = np.sort([terms.first, terms.second], axis=0).T
    assert ((pairs >= 0) & (pairs < terms.size)).all()
    assert len(np.unique(pairs, axis=0)) == len(terms.weights)
    assert np.isfinite(terms.weights**2).all()


@pytest.mark.parametrize("form", SPIN_SAMPLES)
@settings(max_examples=100)
@given(data=st.data(), kind=st.sampled_from(["ising", "maxcut", "qubo"]), is_named=st.booleans())
def test_spin_files(tmp_path, form, data, kind, is_named):
    check_spin_file(tmp_path, data.draw(DAMAGED_SPINS[form]), kind, form if is_named else "auto")


@thorough
@given(
    changes=st.dictionaries(
        st.sampled_from(["format", "shape", "data", "indices", "indptr", "row", "col", "offsets"]),
        st.sampled_from([b"csr", b"csc", b"coo", b"dia", b"bsr", "lil", 2, [[[1.0]]], [[1.0, 2.0]]])
        | st.lists(st.sampled_from([0, 1, 2, 3, -1, 2**31, 2**62]), max_size=3),
    )
)
def test_sparse_matrices_with_any_arrays(tmp_path, changes):
    check_spin_file(tmp_path, sparse_file(**changes), "qubo", "auto")


@thorough
@given(
    content=contents(
        "knapsack", "kp_cap.csv", "kp_named.csv", "kp_de.csv", "hash_item.csv", "pisinger_orig.csv"
    ),
    capacity=st.sampled_from([None, 10]),
)
def test_knapsack_files(tmp_path, content, capacity):
    if items := attempt(lambda path: read_knapsack(path, capacity), tmp_path, content):
        assert items.names is None or len(items.names) == len(items.profits)
        assert len(items.profits) == len(items.weights) > 0
        assert all(0 <= number < np.inf for number in (*items.profits, *items.weights, items.capacity))


@settings(max_examples=150)
@given(
    content=contents(
        "tsp",
        "matrix",
        "points",
        "depot.csv",
        "latlon.csv",
        "named.csv",
        "dist4.csv",
        ",A,B\nA,0,1\nB,1,0",
        "A 0 0\nB c 1 2",
    ),
    form=st.sampled_from(["auto", "auto", "latlon"]),
)
def test_tsp_files(tmp_path, content, form):
    if cities := attempt(lambda path: read_tsp(path, form), tmp_path, content):
        rule, table = cities.metric
        assert cities.names is None or len(cities.names) == len(table)
        assert len(table) > 0
        assert table.flags.c_contiguous
        assert np.isfinite(table**2).all()
        assert np.array_equal(table, table.T) if rule == EXPLICIT else table.shape[1] == 2
        assert cities.coordinates is None or cities.coordinates.shape == (len(table), 2)


@settings(max_examples=150)
@given(content=damaged(CONFIG, YAML) | st.binary())
def test_configs(tmp_path, content):
    if config := attempt(load_config, tmp_path, content):
        assert load_config(config.plain()).plain() == config.plain()


@thorough
@given(
    weights=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8),
    base=st.integers(0, 1),
    counted=st.booleans(),
    layout=st.sampled_from(list(INSTANCE.values())),
    encoding=st.sampled_from([form for name, form in ANY_FILE.items() if "comment" not in name]),
)
def test_any_layout_in_any_encoding_keeps_the_numbers(tmp_path, weights, base, counted, layout, encoding):
    terms = [(node, node + 1, weight / 100) for node, weight in enumerate(weights)]
    text = f"{len(terms) + 1} {len(terms)}\n" * counted
    text += "".join(f"{i + base} {j + base} {weight}\n" for i, j, weight in terms)
    assert meaning("ising", saved(tmp_path, encoding(layout(text)))) == (len(terms) + 1, terms)
