"""The paper's baselines: find a random point on the wheel by linear or by binary search."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_uniform, stream

_STEPS_PER_CALL = 100_000_000  # Ctrl-C is only seen between calls


def linear(weights: Floats, ceiling: float, seed: np.uint64, picks: Indices) -> None:
    """Fill `picks` in O(N) a draw."""
    _in_batches(_walk, len(weights), _edges(weights, ceiling), seed, picks)


def binary(weights: Floats, ceiling: float, seed: np.uint64, picks: Indices) -> None:
    """Fill `picks` in O(log N) a draw."""
    _in_batches(_bisect, 100, _edges(weights, ceiling), seed, picks)


def _in_batches(
    search: Callable[..., None], steps: int, edges: Floats, seed: np.uint64, picks: Indices
) -> None:
    batch = 1 + _STEPS_PER_CALL // steps
    for start in range(0, len(picks), batch):
        search(edges, seed, start, picks[start : start + batch])


@kernel
def _edges(weights: Floats, ceiling: float) -> Floats:
    """Where each sector ends. The last edge is at least 1, and every random point lies below it."""
    edges = np.empty(len(weights))
    total = 0.0
    for i in range(len(weights)):
        total += min(weights[i] / ceiling, 1.0)
        edges[i] = total
    return edges


@kernel
def _walk(edges: Floats, seed: np.uint64, batch: int, picks: Indices) -> None:
    state = stream(seed, batch)
    for i in range(len(picks)):
        state, uniform = next_uniform(state)
        point = uniform * edges[-1]
        for sector in range(len(edges)):
            if point < edges[sector]:
                picks[i] = sector
                break


@kernel
def _bisect(edges: Floats, seed: np.uint64, batch: int, picks: Indices) -> None:
    state = stream(seed, batch)
    for i in range(len(picks)):
        state, uniform = next_uniform(state)
        point = uniform * edges[-1]
        low, high = 0, len(edges) - 1
        while low < high:
            middle = (low + high) >> 1
            if point < edges[middle]:
                high = middle
            else:
                low = middle + 1
        picks[i] = low
