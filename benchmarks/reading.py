"""Loading large files, beside numpy's `loadtxt`, which parses one clean form and checks no index.

Times are CPU seconds, the best of three. `--quick` leaves out the file of ten million edges.
"""

import argparse
import gzip
import io
import lzma
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.problems.spin.readers import read_model
from evoframe.problems.spin.readers.model import Source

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


def files(quick: bool) -> Iterator[tuple[int, str, bytes, bool]]:
    """The edges, the form, the bytes, and whether `loadtxt` reads them as they are."""
    real = edge_list(MILLION, real=True)
    counts, _, edges = real.partition("\n")
    nodes = counts.split()[0]
    european = real.replace(" ", ";").replace(".", ",").replace("\n", "\r\n")
    yield MILLION, "weights ±1", edge_list(MILLION, real=False).encode(), True
    yield MILLION, "real weights", real.encode(), True
    yield MILLION, "real weights, gzip", gzip.compress(real.encode(), 1), False
    yield MILLION, "real weights, xz", lzma.compress(real.encode(), preset=0), False
    yield MILLION, "semicolons, decimal commas, CRLF, UTF-16", european.encode("utf-16"), False
    np.savetxt(saved := io.BytesIO(), np.loadtxt(io.StringIO(edges)), header=counts, comments="")
    yield MILLION, "as numpy.savetxt writes it", saved.getvalue(), True
    banner = f"%%MatrixMarket matrix coordinate real general\n{nodes} {counts}\n"
    yield MILLION, "Matrix Market", (banner + edges).encode(), False
    yield MILLION, "DIMACS", (f"p edge {counts}\n{edges.rstrip()}".replace("\n", "\ne ")).encode(), False
    yield MILLION, "text labels", ("n" + edges.rstrip().replace("\n", "\nn")).encode(), False
    np.save(dense := io.BytesIO(), np.triu(np.random.default_rng(0).normal(size=(1415, 1415)), 1))
    yield MILLION, "dense, .npy", dense.getvalue(), False
    if not quick:
        yield 10 * MILLION, "real weights", edge_list(10 * MILLION, real=True).encode(), True


def seconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, "gc.enable()", time.process_time, repeat=3, number=1))


def rows(path: Path, quick: bool) -> Iterator[list[Any]]:
    path.write_text(edge_list(50_000, real=True))
    ef.MaxCut(file=path).build()  # to load the kernels
    for edges, form, data, is_clean in files(quick):
        path.write_bytes(data)
        yield [
            edges,
            form,
            seconds(lambda: read_model(Source(path, "maxcut"))),
            seconds(lambda: ef.MaxCut(file=path).build()),
            seconds(lambda: np.loadtxt(path, skiprows=1)) if is_clean else "",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    columns = ["edges", "form", "read and checked", "ready to solve", "loadtxt"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Seconds to load a max-cut file", columns, rows(Path(folder) / "edges.txt", quick))


if __name__ == "__main__":
    main()
