"""Networks that grow by preferential attachment, the paper's second use of the wheel."""

import functools
import numbers
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_uniform, stream
from evoframe.errors import InputError, short_repr
from evoframe.sampling.arguments import MOST_WEIGHTS, Randomness, seed_from, whole_number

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

    Example:
        >>> from evoframe.networks import preferential_attachment
        >>> edges = preferential_attachment(1000, 2, rng=1)
        >>> edges.shape
        (1997, 2)
        >>> edges[:3].tolist()
        [[1, 0], [2, 0], [2, 1]]
    """
    m = whole_number("m", m, least=1)
    n = whole_number("n", n, least=m + 1)
    if not isinstance(exponent, numbers.Real) or not abs(exponent) <= _STEEPEST:
        raise InputError(f"exponent must be between -{_STEEPEST} and {_STEEPEST}, got {short_repr(exponent)}")
    seed = seed_from(rng)
    try:
        if n > MOST_WEIGHTS:
            raise MemoryError
        edges = np.empty((m * n - m * (m + 1) // 2, 2), np.int64)
    except (MemoryError, ValueError) as error:
        raise InputError(f"a network of n = {n} and m = {m} is too large to hold in memory") from error
    edges[: m * (m + 1) // 2] = np.column_stack(np.tril_indices(m + 1, -1))

    if exponent == 1:
        grow = functools.partial(_grow_linearly, np.zeros(n, np.uint32))
    else:
        grow = functools.partial(_grow_by_power, _first_bands(n, m, float(exponent)))
    batch = 1 + _EDGES_PER_CALL // m
    for start in range(m + 1, n, batch):
        grow(edges.reshape(-1), m, seed, start, min(start + batch, n))
    return edges


@kernel
def _grow_linearly(linked_by: Array, ends: Indices, m: int, seed: np.uint64, start: int, stop: int) -> None:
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


class _Bands(NamedTuple):
    """The nodes in bands whose weights lie within a factor of 2. A gain is a degree less m."""

    weights: Floats  # for each gain
    limits: Indices  # for each band, the first gain beyond it
    peaks: Floats  # for each band, its largest weight
    ranked: Array  # rows of (node, gain), from the last band to the first, so that new nodes go at the end
    bounds: Indices  # band b holds the rows from bounds[b + 1] up to bounds[b]


def _first_bands(n: int, m: int, exponent: float) -> _Bands:
    weights = (np.arange(m, n + 1) / m) ** exponent
    # Nudged, or a power of two would change its band with the processor's rounding.
    levels = (np.log2(weights) * (1 + 1e-12)).astype(np.int64)
    starts = np.flatnonzero(np.diff(levels, prepend=-1))
    ranked = np.zeros((n, 2), np.uint32)
    ranked[:, 0] = np.arange(n)
    bounds = np.zeros(len(starts) + 1, np.int64)
    bounds[0] = m + 1
    limits = np.append(starts[1:], len(weights))
    return _Bands(weights, limits, np.maximum.reduceat(weights, starts), ranked, bounds)


@kernel
def _grow_by_power(bands: _Bands, ends: Indices, m: int, seed: np.uint64, start: int, stop: int) -> None:
    """The paper's hybrid: search for a band by its size times its peak, then accept a node within it."""
    weights, limits, peaks, ranked, bounds = bands
    rows = ranked.reshape(-1).view(np.uint64)  # to move a row in one step
    taken = np.zeros(len(peaks), np.int64)  # a node's targets wait at the front of their bands, out of reach
    below = np.zeros(len(peaks) + 1)
    targets = np.empty((m, 2), np.int64)
    top = int(np.count_nonzero(bounds)) - 1
    state = stream(seed, start)
    for node in range(start, stop):
        band = 0
        for link in range(m):
            # Summed afresh from the band that changed: subtracting a hub's weight would lose all the rest.
            total = below[band]
            for each in range(band, top + 1):
                total += (bounds[each] - bounds[each + 1] - taken[each]) * peaks[each]
                below[each + 1] = total
            while True:
                state, uniform = next_uniform(state)
                band = top
                while below[band] > uniform * total:
                    band -= 1
                front = bounds[band + 1] + taken[band]
                state, offset = next_below(state, bounds[band] - front)
                state, uniform = next_uniform(state)
                if uniform * peaks[band] < weights[ranked[front + offset, 1]]:
                    break
            rows[front], rows[front + offset] = rows[front + offset], rows[front]
            taken[band] += 1
            targets[link, 0], targets[link, 1] = band, front
        for link in range(m):
            band, row = targets[link, 0], targets[link, 1]
            end = m * (2 * node - m - 1) + 2 * link
            ends[end], ends[end + 1] = node, ranked[row, 0]
            ranked[row, 1] += 1
            taken[band] = 0
            if ranked[row, 1] == limits[band]:  # the front of a band is next to the end of the one above
                front = bounds[band + 1]
                rows[front], rows[row] = rows[row], rows[front]
                bounds[band + 1] += 1
                top = max(top, band + 1)
        bounds[0] += 1
