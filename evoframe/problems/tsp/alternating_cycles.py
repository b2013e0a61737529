"""Split the edges in which two tours differ into cycles that take an edge from each in turn."""

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_uniform

_NONE = -1


@kernel
def link(tour: Array, links: Array) -> None:
    """Write down each city's two neighbours in a tour."""
    before, city = tour[-2], tour[-1]
    for after in tour:
        links[city, 0], links[city, 1] = before, after
        before, city = city, after


@kernel
def find_cycles(
    state: np.uint64, own: Array, other: Array, cities: Array, starts: Array
) -> tuple[np.uint64, int]:
    """Walk at random, and cut off a cycle whenever the path meets itself. Returns the state and the count.

    Cycle `i` is `cities[starts[i]:starts[i + 1]]`; its first edge is from the `own` links, the next from
    the `other`, and so on.
    """
    size = len(own)
    unused = np.empty((size, 4), np.int32)  # two edges of each tour
    seen = np.empty((size, 2), np.int32)  # where the path leaves a city by an edge of either tour
    path = np.empty(2 * size + 1, np.int32)
    for city in range(size):
        for side in range(2):
            mine, theirs = own[city, side], other[city, side]
            unused[city, side] = _NONE if (mine == other[city, 0]) | (mine == other[city, 1]) else mine
            unused[city, 2 + side] = _NONE if (theirs == own[city, 0]) | (theirs == own[city, 1]) else theirs
            seen[city, side] = _NONE
    count = starts[0] = 0
    for origin in range(size):
        path[0], end = origin, 0
        while end or max(unused[origin, 0], unused[origin, 1]) != _NONE:
            city, turn = path[end], end & 1
            seen[city, turn] = end
            state, coin = next_uniform(state)
            slot = 2 * turn + (coin < 0.5)
            slot ^= unused[city, slot] == _NONE
            reached = unused[city, slot]
            unused[city, slot] = unused[reached, 2 * turn + (unused[reached, 2 * turn] != city)] = _NONE
            end += 1
            path[end] = reached
            met = seen[reached, end & 1]
            if met != _NONE:
                for step in range(end - met):
                    cities[starts[count] + step] = path[met + (met & 1) + step]
                    seen[path[met + step], (met + step) & 1] = _NONE
                starts[count + 1] = starts[count] + end - met
                count, end = count + 1, met
    return state, count
