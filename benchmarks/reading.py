"""Loading large edge lists, beside numpy's `loadtxt`, which parses one clean form and checks no index."""

import gzip
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.problems.spin.readers import read_maxcut

MILLION = 10**6
DEGREE = 5  # edges that start at each node


def edge_list(edges: int, real: bool) -> str:
    """A random graph without repeated pairs, in random order."""
    rng, nodes = np.random.default_rng(0), edges // DEGREE
    band = nodes // (2 * DEGREE) - 1
    first, lane = np.divmod(rng.permutation(edges), DEGREE)
    second = (first + 1 + lane * band + rng.integers(band, size=edges)) % nodes
    weights = rng.normal(size=edges).round(6) if real else rng.choice([-1, 1], edges)
    blocks = [f"{nodes} {edges}\n"]
    for start in range(0, edges, MILLION):
        columns = (column[start : start + MILLION] for column in (first + 1, second + 1, weights))
        blocks.append("".join(map("{} {} {}\n".format, *(column.tolist() for column in columns))))
    return "".join(blocks)


def files() -> Iterator[tuple[int, str, bytes, bool]]:
    """The edges, the form, the bytes, and whether `loadtxt` reads them as they are."""
    real = edge_list(MILLION, real=True)
    yield MILLION, "weights ±1", edge_list(MILLION, real=False).encode(), True
    yield MILLION, "real weights", real.encode(), True
    yield MILLION, "real weights, gzip", gzip.compress(real.encode(), 1), False
    european = real.replace(" ", ";").replace(".", ",").replace("\n", "\r\n")
    yield MILLION, "semicolons, decimal commas, CRLF, UTF-16", european.encode("utf-16"), False
    yield 10 * MILLION, "real weights", edge_list(10 * MILLION, real=True).encode(), True


def seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def rows(path: Path) -> Iterator[list[Any]]:
    path.write_text(edge_list(1000, real=True))
    ef.MaxCut(file=path).build()  # to load the kernels
    for edges, form, data, is_clean in files():
        path.write_bytes(data)
        yield [
            edges,
            form,
            seconds(lambda: read_maxcut(path)),
            seconds(lambda: ef.MaxCut(file=path).build()),
            edges // MILLION,
            seconds(lambda: np.loadtxt(path, skiprows=1)) if is_clean else "",
        ]


def main() -> None:
    columns = ["edges", "form", "read and checked", "ready to solve", "target: about", "loadtxt"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Seconds to load a max-cut file", columns, rows(Path(folder) / "edges.txt"))


if __name__ == "__main__":
    main()
