"""The few measures of a spin problem that its defaults depend on."""

import math
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Indices
from evoframe.compute.kernels import kernel
from evoframe.problems.spin.graph import Graph


class Structure(NamedTuple):
    spins: int
    dimension: float  # see `_dimension`
    scale: float  # the mean over spins of sqrt(sum of J^2): the size of a local field
    strong_bonds: float  # the mean over spins of (sum of |J|)^2 / sum of J^2: the degree, if all are alike
    field: float  # the median |h|, over `scale`
    is_discrete: bool  # whether the couplings have just a strength or two, so that levels are degenerate


def structure_of(graph: Graph) -> Structure:
    strengths, fields = np.abs(graph.couplings), np.abs(graph.fields)
    if not strengths.any():
        return Structure(len(fields), 0.0, float(fields.max()) or 1.0, 0.0, 0.0, is_discrete=True)
    largest = float(strengths.max())
    strengths /= largest  # which keeps the squares within range
    rows = graph.starts[:-1][np.diff(graph.starts) > 0].astype(np.int64)
    sums, squares = np.add.reduceat(strengths, rows), np.add.reduceat(strengths**2, rows)
    sums, squares = sums[squares > 0], squares[squares > 0]
    scale = largest * float(np.sqrt(squares).mean()) or largest
    return Structure(
        spins=len(fields),
        dimension=_dimension(graph),
        scale=scale,
        strong_bonds=float((sums**2 / squares).mean()),
        field=float(np.median(fields)) / scale,
        is_discrete=len(np.unique(strengths[:: 1 + len(strengths) // 10_000])) <= 2,
    )


def _dimension(graph: Graph) -> float:
    """log(sites) / log(steps to cross them): 2 for a square lattice, 2.7 for a cubic one, more if random."""
    hub = int(np.diff(graph.starts).argmax())
    reached, steps = _spread(
        graph, hub, np.full(len(graph.fields), -1), np.empty(len(graph.fields), np.int64)
    )
    return math.log(reached) / math.log(max(steps, 2))


@kernel
def _spread(graph: Graph, origin: int, distances: Indices, queue: Indices) -> tuple[int, int]:
    """Breadth first: how many sites can be reached, and in how many steps."""
    queue[0], distances[origin] = origin, 0
    done, reached = 0, 1
    while done < reached:
        site = queue[done]
        done += 1
        for bond in range(graph.starts[site], graph.starts[site + 1]):
            other = graph.neighbours[bond]
            if distances[other] < 0:
                distances[other] = distances[site] + 1
                queue[reached] = other
                reached += 1
    return reached, distances[queue[reached - 1]]
