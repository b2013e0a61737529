"""The sparse Ising model as its kernels see it."""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel


class Graph(NamedTuple):
    """H = -sum(J s s) - sum(h s), with each bond listed from both of its ends.

    Indices are unsigned, which spares every look-up Numba's test for a negative one.
    """

    starts: Array  # uint64; the bonds of a site are starts[site] to starts[site + 1]
    neighbours: Array  # uint32
    couplings: Floats
    fields: Floats


def graph_of(first: Indices, second: Indices, couplings: Floats, fields: Floats) -> Graph:
    """The model with these bonds, each given once."""
    starts = np.zeros(len(fields) + 1, np.uint64)
    starts[1:] = np.cumsum(sum_at_sites(len(fields), first, second, None))
    graph = Graph(starts, np.empty(2 * len(first), np.uint32), np.empty(2 * len(first)), fields)
    _fill(graph, first, second, couplings, starts[:-1].astype(np.int64))
    return graph


def sum_at_sites(size: int, first: Indices, second: Indices, amounts: Floats | None) -> Array:
    """For each site, the sum of an amount over its bonds; their number if there are no amounts."""
    return np.bincount(first, amounts, size) + np.bincount(second, amounts, size)


@kernel
def _fill(graph: Graph, first: Indices, second: Indices, couplings: Floats, free: Indices) -> None:
    for bond in range(len(first)):
        for site, other in ((first[bond], second[bond]), (second[bond], first[bond])):
            graph.neighbours[free[site]] = other
            graph.couplings[free[site]] = couplings[bond]
            free[site] += 1
