"""Whatever a file holds, the result is an EvoframeError or data that a kernel can trust."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evoframe import EvoframeError
from evoframe.config.loading import load_config
from evoframe.problems.knapsack.reader import read_knapsack
from evoframe.problems.spin.readers import read_ising, read_maxcut, read_qubo
from evoframe.problems.tsp.distances import EXPLICIT
from evoframe.problems.tsp.reader import read_tsp
from tests.input.forms import ANY_FILE, INSTANCE, SAMPLES, meaning, saved

NUMBERS = ["0", "1", "2", "7", "-1", ".5", "1e99", "1e400", "5e-324", "nan", "2147483648", "9" * 30]
MARKS = [*' \t\n\r,;"#%:-.e\0\ufeff\u2028', "", "EOF", "GEO", "\nDISPLAY_DATA_SECTION\n", "\ni j w\n"]
YAML = [*"[]{}&*!|>?'~", "&a ", "*a", "<<: ", "---\n", "none", "true", "[]", "{}", "name", "a:b", "- "]
CONFIG = (
    "problem: {name: onemax, size: 8}\npopulation: 10\nselection:\n  name: tournament\n  size: 2\n"
    "mutation: {rate: 0.1}\ncrossover: uniform\nrestart: {patience: 3}\nstop:\n  generations: 2\ncache: no\n"
)
thorough = settings(max_examples=150)


@st.composite
def damaged(draw, text, extra=()):
    """A valid file with a few slips gets much further into a reader than noise does."""
    data = text.encode()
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


def contents(*kinds):
    return st.one_of(*(damaged(SAMPLES[kind][0]) for kind in kinds), st.binary())


@pytest.mark.parametrize("read", [read_ising, read_maxcut, read_qubo])
@thorough
@given(content=contents("ising"))
def test_spin_files(tmp_path, read, content):
    if terms := attempt(read, tmp_path, content):
        pairs = np.sort([terms.first, terms.second], axis=0).T
        assert ((pairs >= 0) & (pairs < terms.size)).all()
        assert len(np.unique(pairs, axis=0)) == len(terms.weights)
        assert np.isfinite(terms.weights**2).all()


@thorough
@given(content=contents("knapsack"))
def test_knapsack_files(tmp_path, content):
    if items := attempt(read_knapsack, tmp_path, content):
        assert len(items.profits) == len(items.weights) > 0
        assert all(0 <= number < np.inf for number in (*items.profits, *items.weights, items.capacity))


@settings(max_examples=300)
@given(content=contents("tsp", "matrix", "points"))
def test_tsp_files(tmp_path, content):
    if cities := attempt(read_tsp, tmp_path, content):
        rule, table = cities.metric
        assert len(table) > 0
        assert table.flags.c_contiguous
        assert np.isfinite(table**2).all()
        assert np.array_equal(table, table.T) if rule == EXPLICIT else table.shape[1] == 2
        assert cities.coordinates is None or cities.coordinates.shape == (len(table), 2)


@settings(max_examples=300)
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
