"""Stochastic acceptance within groups of weights that share a power of two (Matias, Vitter and Ni, 1993).

A group is picked in proportion to its size times its power of two, and a member of it uniformly. That member
is accepted at least half the time. Only whole numbers are kept between calls, so no rounding builds up.
"""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_bits, next_uniform

_LEVELS = 2112  # one for each power of two that a double can hold, and a few to spare
_START, _SIZE, _ROOM = 0, 1, 2  # the rows of `table`, which has a column for each level
_TOP, _COUNT, _USED = 0, 1, 2  # its column 0: the highest level in use, all members, the end of the stretches
_FRACTION = np.uint64(2**52 - 1)


class Groups(NamedTuple):
    """The arrays that these kernels share, in the order in which they take them."""

    weights: Floats
    places: Indices  # where each index stands in `members`
    members: Array  # each group has a stretch, with room to grow
    table: Indices


def group(weights: Floats) -> Groups:
    """Sort valid weights into groups. The array is kept, and from now on only `reweigh` may change it."""
    members = np.empty(4 * (len(weights) + _LEVELS), np.uint32)
    groups = Groups(weights, np.empty(len(weights), np.int64), members, np.empty((3, _LEVELS), np.int64))
    _regroup(*groups)
    return groups


@kernel
def _split(weight: float) -> tuple[int, int]:
    """A positive weight's level, and its significand as a number from 2**52 up to 2**53."""
    subnormal = weight < 2.0**-1022
    bits = np.float64(weight * 2.0**64 if subnormal else weight).view(np.uint64)
    level = np.int64(bits >> np.uint64(52)) + (0 if subnormal else 64)
    return int(level), int(np.int64(bits & _FRACTION)) + 2**52


@kernel
def _regroup(weights: Floats, places: Indices, members: Array, table: Indices) -> None:
    """Lay out all groups afresh, each with room to double."""
    for level in range(_LEVELS):
        table[_START, level] = table[_SIZE, level] = table[_ROOM, level] = 0
    for weight in weights:
        if weight > 0:
            table[_ROOM, _split(weight)[0]] += 2
    for level in range(1, _LEVELS):
        table[_START, level] = table[_USED, 0]
        table[_USED, 0] += table[_ROOM, level]
    for index in range(len(weights)):
        if weights[index] > 0:
            _join(places, members, table, index, _split(weights[index])[0])


@kernel
def _join(places: Indices, members: Array, table: Indices, index: int, level: int) -> None:
    places[index] = table[_START, level] + table[_SIZE, level]
    members[places[index]] = index
    table[_SIZE, level] += 1
    table[_COUNT, 0] += 1
    table[_TOP, 0] = max(table[_TOP, 0], level)


@kernel
def _leave(places: Indices, members: Array, table: Indices, index: int, level: int) -> None:
    table[_SIZE, level] -= 1
    table[_COUNT, 0] -= 1
    last = members[table[_START, level] + table[_SIZE, level]]
    members[places[index]] = last
    places[last] = places[index]


@kernel
def _widen(places: Indices, members: Array, table: Indices, level: int) -> bool:
    """Move a full group to a stretch twice as long, if there is one."""
    start, room = table[_USED, 0], 2 * table[_SIZE, level] + 4
    if start + room > len(members):
        return False
    for offset in range(table[_SIZE, level]):
        members[start + offset] = members[table[_START, level] + offset]
        places[members[start + offset]] = start + offset
    table[_START, level], table[_ROOM, level], table[_USED, 0] = start, room, start + room
    return True


@kernel
def reweigh(
    weights: Floats, places: Indices, members: Array, table: Indices, index: int, weight: float
) -> None:
    """Set one weight, in amortised constant time."""
    old = _split(weights[index])[0] if weights[index] > 0 else 0
    new = _split(weight)[0] if weight > 0 else 0
    weights[index] = weight
    if old == new:
        return
    if old:
        _leave(places, members, table, index, old)
    if new:
        if table[_SIZE, new] < table[_ROOM, new] or _widen(places, members, table, new):
            _join(places, members, table, index, new)
        else:
            _regroup(weights, places, members, table)


@kernel
def total_bound(table: Indices) -> float:
    """The sum over groups of size times power of two, where the highest group's power counts as 1."""
    while table[_TOP, 0] > 0 and table[_SIZE, table[_TOP, 0]] == 0:
        table[_TOP, 0] -= 1
    level, left, power, total = table[_TOP, 0], table[_COUNT, 0], 1.0, 0.0
    while left * power > 2.0**-54:  # the groups below could not change the sum
        total += table[_SIZE, level] * power
        left -= table[_SIZE, level]
        level, power = level - 1, power / 2
    return total


@kernel
def draw_member(
    weights: Floats, members: Array, table: Indices, total: float, state: np.uint64
) -> tuple[np.uint64, int, int]:
    """The next state, an index and the attempts it took. `total` is the current, positive `total_bound`."""
    attempts = 0
    while True:
        attempts += 1
        state, uniform = next_uniform(state)
        level, power, edge = table[_TOP, 0], 1.0, float(table[_SIZE, table[_TOP, 0]])
        while edge <= uniform * total:  # the sum of `total_bound` over again, so it ends in a group in use
            level, power = level - 1, power / 2
            edge += table[_SIZE, level] * power
        state, offset = next_below(state, table[_SIZE, level])
        index = int(np.int64(members[table[_START, level] + offset]))
        state, bits = next_bits(state)
        if np.int64(bits >> np.uint64(11)) < _split(weights[index])[1]:
            return state, index, attempts
