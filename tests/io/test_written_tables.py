"""A known model, written as other programs write it, comes back the same or is refused; never differently."""

import csv
import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from evoframe import EvoframeError
from evoframe.io.cells import is_number
from evoframe.problems.knapsack.reader import read_knapsack
from evoframe.problems.spin.readers import read_model
from evoframe.problems.spin.readers.model import Source
from evoframe.problems.tsp.reader import read_tsp
from tests.io.forms import saved, written

LABELS = [
    *("#ai", "#1", "#2", "# 2", "%x", "% share", "!now", "//x", "c", "a", "b", "p", "x", "weight", "source"),
    *("007", "02134", "1D2", "2E1", "1.10", "1.1", "-5", "12", "34", "10 20", "NA", "nan", "Zoë", "東京"),
    *("=A1", "New York", "Paris, TX", "a;b", '5" nail', "Store #12", "Store # 12", "(0, 1)"),
]
NUMBERS = st.integers(1, 3000) | st.integers(1, 40_000).map(lambda number: number / 8)
labels = st.lists(st.sampled_from(LABELS), min_size=3, max_size=6, unique=True)
many = settings(max_examples=80, deadline=None)


def r_table(frame, separator, has_row_names):
    """As R's write.table and write.csv do: text is quoted, and only a CSV names its first column."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([""] * (has_row_names and separator == ",") + list(frame))
    names = frame.index if frame.index.dtype != int else map(str, frame.index + 1)
    writer.writerows(
        [name] * has_row_names + row for name, row in zip(names, frame.to_numpy(object).tolist(), strict=True)
    )
    return text.getvalue()


WRITERS = {
    "pandas": lambda frame, index: frame.to_csv(index=index),
    "pandas with tabs": lambda frame, index: frame.to_csv(index=index, sep="\t"),
    "German Excel": lambda frame, index: frame.to_csv(index=index, sep=";", decimal=",").encode("utf-8-sig"),
    "write.csv": lambda frame, index: r_table(frame, ",", index),
    "write.table": lambda frame, index: r_table(frame, " ", index),
    "under a title": lambda frame, index: "Export of 3 May,,\n,,\n" + frame.to_csv(index=index),
}
writers = st.sampled_from(list(WRITERS))


@st.composite
def tables(draw, columns, headings, may_reorder=True):
    """A file's content, and a `columns` key if its heading needs one."""
    heading = draw(st.sampled_from(headings))
    frame = pd.DataFrame(dict(zip(heading, columns.values(), strict=True)))
    frame = frame[draw(st.permutations(heading))]
    key = dict(zip(columns, heading, strict=True)) if draw(st.booleans()) else None
    return WRITERS[draw(writers)](frame, draw(st.booleans())), key


def outcome(read, folder, content, must_be_read=False):
    """None for a refusal."""
    try:
        with warnings.catch_warnings(action="error"):
            return read(saved(folder, content))
    except (EvoframeError, UserWarning):
        if must_be_read:
            raise
        return None


def is_plain(content, names):
    """Nothing in it could be a comment, a remark or thousands."""
    text = content if isinstance(content, str) else content.decode()
    return not any("# " in name or "% " in name or name in ("#1", "#2") for name in names) and ";" not in text


def edges_in(path, key=None):
    model = read_model(Source(path, "maxcut", columns=key))
    names = model.labels or range(model.first_number, model.first_number + model.size)
    _, first, second, weights = model.data
    return {
        frozenset((str(names[u]), str(names[v]))): w for u, v, w in zip(first, second, weights, strict=True)
    }


@st.composite
def graphs(draw):
    nodes = draw(labels)
    pairs = [(u, v) for u in nodes for v in nodes if nodes.index(u) < nodes.index(v)]
    chosen = draw(st.lists(st.sampled_from(pairs), min_size=2, unique=True))
    return [(*draw(st.permutations(pair)), draw(NUMBERS)) for pair in chosen]


@many
@given(data=st.data(), edges=graphs(), has_weights=st.booleans())
def test_edge_lists(tmp_path, data, edges, has_weights):
    columns = dict(zip(("source", "target", "weight"), map(list, zip(*edges, strict=True)), strict=True))
    headings = [
        ["source", "target", "weight"],
        ["From", "To", "Cost (€)"],
        ["who", "whom", "# of calls"],
        ["u", "v", "w"],
    ]
    if not has_weights:
        del columns["weight"]
    content, key = data.draw(tables(columns, [heading[: len(columns)] for heading in headings]))
    must_be_read = bool(key) and is_plain(content, [*columns["source"], *columns["target"]])
    expected = {frozenset(edge[:2]): edge[2] if has_weights else 1 for edge in edges}
    assert outcome(lambda path: edges_in(path, key), tmp_path, content, must_be_read) in (None, expected)


@many
@given(
    edges=graphs(),
    write=st.sampled_from([nx.write_edgelist, nx.write_weighted_edgelist]),
    mark=st.sampled_from(" \t,"),
)
def test_networkx(tmp_path, edges, write, mark):
    edges = [edge for edge in edges if not {mark, *";,"} & {*edge[0], *edge[1]}]  # NetworkX quotes nothing
    edges = [edge for edge in edges if not {"#1", "#2", "# 2"} & {*edge}]  # among numbers, these are comments
    if all(is_number(node) for edge in edges for node in edge[:2]):
        return  # bare rows of three numbers hold indices
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    content = written(lambda file: write(graph, file, delimiter=mark))
    assert outcome(edges_in, tmp_path, content) in (None, {frozenset(edge[:2]): edge[2] for edge in edges})


@many
@given(data=st.data(), names=labels)
def test_items(tmp_path, data, names):
    values, weights = (data.draw(st.lists(NUMBERS, min_size=len(names), max_size=len(names))) for _ in "vw")
    headings = [["item", "value", "weight"], ["#", "Profit (€)", "Mass [kg]"], ["film", "rating", "price"]]
    content, key = data.draw(tables({"name": names, "value": values, "weight": weights}, headings))
    items = outcome(
        lambda path: read_knapsack(path, 10, key), tmp_path, content, key and is_plain(content, names)
    )
    assert items is None or (items.names, items.profits.tolist(), items.weights.tolist()) == (
        names,
        values,
        weights,
    )


@many
@given(data=st.data(), names=labels)
def test_places(tmp_path, data, names):
    x, y = (data.draw(st.lists(NUMBERS, min_size=len(names), max_size=len(names))) for _ in "xy")
    headings = [["name", "x", "y"], ["Stop #", "X (m)", "Y (m)"], ["site", "across", "up"]]
    content, key = data.draw(tables({"name": names, "x": x, "y": y}, headings))
    cities = outcome(
        lambda path: read_tsp(path, "auto", key), tmp_path, content, key and is_plain(content, names)
    )
    assert cities is None or (cities.names, cities.metric.table.T.tolist()) == (names, [x, y])


@many
@given(data=st.data(), names=labels, writer=writers)
def test_matrices(tmp_path, data, names, writer):
    size = len(names)
    upper = np.triu(
        np.reshape(data.draw(st.lists(NUMBERS, min_size=size**2, max_size=size**2)), (size, size)), 1
    )
    content = WRITERS[writer](pd.DataFrame(upper + upper.T, names, names), True)
    cities = outcome(read_tsp, tmp_path, content, is_plain(content, names) and not {"x", "nan"} & {*names})
    assert cities is None or (cities.names, cities.metric.table.tolist()) == (
        names,
        (upper + upper.T).tolist(),
    )
    model = outcome(lambda path: read_model(Source(path, "qubo")), tmp_path, content)
    assert model is None or (list(map(str, model.labels)), model.data.tolist()) == (
        names,
        (upper + upper.T).tolist(),
    )
