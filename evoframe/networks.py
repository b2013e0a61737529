"""Networks that grow by preferential attachment, the paper's second use of the wheel."""

import math
import numbers

import numpy as np

from evoframe.ground.arrays import Array, Floats, Indices
from evoframe.ground.errors import InputError, shown
from evoframe.ground.kernels import kernel
from evoframe.ground.streams import next_below, stream
from evoframe.sampling.arguments import MOST_WEIGHTS, Randomness, seed_from, whole_number
from evoframe.sampling.groups import draw_member, group, reweigh, total_bound

__all__ = ["preferential_attachment"]

_STEEPEST = 30  # so that any degree to this power is still a double
_EDGES_PER_CALL = 1_000_000  # Ctrl-C is only seen between calls


def preferential_attachment(n: int, m: int, exponent: float = 1.0, rng: Randomness = None) -> Indices:
    """The edges of a growing network (Barabási and Albert, 1999; Krapivsky, Redner and Leyvraz, 2000).

    Nodes 0 to `m` start fully connected. Each later node links to `m` different older ones, drawn one after
    another with probabilities in proportion to degree ** exponent.

    Args:
        n: The number of nodes.
        m: The links that each new node makes.
        exponent: 1 gives a scale-free network, less a more even one, and more a few giant hubs.
        rng: A seed or a numpy Generator; fresh entropy if None.

    Returns:
        An array of `m * n - m * (m + 1) / 2` rows (newer node, older node), oldest edge first.
    """
    m = whole_number("m", m, least=1)
    n = whole_number("n", n, least=m + 1)
    if not isinstance(exponent, numbers.Real) or not math.fabs(exponent) <= _STEEPEST:
        raise InputError(f"exponent must be between -{_STEEPEST} and {_STEEPEST}, got {shown(exponent)}")
    seed = seed_from(rng)
    try:
        if n > MOST_WEIGHTS:
            raise MemoryError
        edges = np.empty((m * n - m * (m + 1) // 2, 2), np.int64)
    except (MemoryError, ValueError) as error:
        raise InputError(f"a network of n = {n} and m = {m} is too large to hold in memory") from error
    edges[: m * (m + 1) // 2] = np.column_stack(np.tril_indices(m + 1, -1))

    counts = np.zeros(n, np.uint32)
    if exponent == 1:
        grow, state = _grow_linearly, (counts,)
    else:
        weights = np.zeros(n)
        counts[:], weights[: m + 1] = m, m ** float(exponent)
        grow, state = _grow_by_power, (*group(weights), counts, float(exponent))
    batch = 1 + _EDGES_PER_CALL // m
    for start in range(m + 1, n, batch):
        grow(edges.reshape(-1), m, seed, start, min(start + batch, n), *state)
    return edges


@kernel
def _grow_linearly(ends: Indices, m: int, seed: np.uint64, start: int, stop: int, linked_by: Array) -> None:
    """A node is among the edges' ends once for each link, so a random end is a draw by degree."""
    state = stream(seed, start)
    for node in range(start, stop):
        known = filled = m * (2 * node - m - 1)
        while filled < known + 2 * m:
            state, end = next_below(state, known)
            target = ends[end]
            if linked_by[target] != node:
                linked_by[target] = node
                ends[filled], ends[filled + 1] = node, target
                filled += 2


@kernel
def _grow_by_power(
    ends: Indices,
    m: int,
    seed: np.uint64,
    start: int,
    stop: int,
    weights: Floats,
    places: Indices,
    members: Array,
    table: Indices,
    degrees: Array,
    exponent: float,
) -> None:
    state = stream(seed, start)
    for node in range(start, stop):
        known = m * (2 * node - m - 1)
        for filled in range(known, known + 2 * m, 2):
            state, target, _ = draw_member(weights, members, table, total_bound(table), state)
            reweigh(weights, places, members, table, target, 0.0)  # so that it is not drawn twice
            ends[filled], ends[filled + 1] = node, target
            degrees[target] += 1
        for filled in range(known, known + 2 * m, 2):
            target = ends[filled + 1]
            reweigh(weights, places, members, table, target, float(degrees[target]) ** exponent)
        reweigh(weights, places, members, table, node, float(m) ** exponent)
