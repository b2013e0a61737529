"""The paper's two algorithms: stochastic acceptance, and its hybrid with a search over dominant weights.

Both take a `ceiling` and treat each weight as min(weight, ceiling), which is the paper's cut-off. The ceiling
must be at least 1 / LIFT.

Work is done a block at a time, in short loops that each vectorise or overlap their cache misses, and that do
not branch on anything random. Sums have a fixed order, so a seed gives the same draws on any processor.
"""

import math

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream

LIFT = 2.0**600  # takes tiny weights, exactly, out of the subnormal range, where products lose digits

_BLOCK = 128
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)
_BITS_OF_ONE = np.float64(1.0).view(np.uint64)
_CELLS_PER_SECTOR = 4
_MOST_CELLS = 2**30


@kernel
def _fraction(bits: np.uint64) -> float:
    """bits / 2**64, to 52 bits. AVX2 cannot convert 64-bit integers, so they become a double's digits."""
    return np.uint64(bits >> np.uint64(12) | _BITS_OF_ONE).view(np.float64) - 1.0


@kernel
def accept(weights: Floats, ceiling: float, patience: float, seed: np.uint64, picks: Indices) -> int:
    """Fill `picks` by stochastic acceptance, and return how many were filled.

    It gives up once draws average more than `patience` attempts. What is accepted does not depend on how many
    attempts it took, so another method can fill the rest without bias.
    """
    size = np.uint64(len(weights)) & _LOW_HALF  # tells the compiler that 32-bit multiplications will do
    candidates = np.empty(_BLOCK, np.uint64)
    hurdles = np.empty(_BLOCK, np.float64)
    accepted = np.empty(_BLOCK, np.uint64)
    state = stream(seed, 0)
    filled, wanted = np.uint64(0), np.uint64(len(picks))
    attempts = -2 * _BLOCK - len(weights) // 8  # a head start, small beside the cost of changing method
    while filled < wanted and attempts <= patience * (filled + 1.0):
        for j in range(_BLOCK):
            state, bits = next_bits(state)
            # The whole part of size * bits / 2**64 is the candidate, and the fraction is its hurdle.
            candidates[j] = ((bits >> _HALF) * size + ((bits & _LOW_HALF) * size >> _HALF)) >> _HALF
            hurdles[j] = _fraction(bits * size) * ceiling
        for j in range(_BLOCK):
            accepted[j] = hurdles[j] < weights[candidates[j]]
        may_overflow = wanted - filled < _BLOCK  # the compiler makes a copy of the loop without the test
        for j in range(_BLOCK):
            picks[filled] = candidates[j]
            filled += accepted[j]
            if may_overflow and filled == wanted:
                break
        attempts += _BLOCK
    return int(np.int64(filled))


@kernel
def hybrid(weights: Floats, ceiling: float, seed: np.uint64, picks: Indices) -> None:
    """Fill `picks`, at a cost that no weights can raise above O(N + k).

    The wheel is cut at the mean weight. What lies below is drawn by acceptance, which then takes one attempt
    for each of `picks` on average, and what the dominant weights have above it by search. The paper takes
    those weights out whole; leaving their lower parts in lets acceptance run on the caller's array.
    """
    scale = 1 / ceiling  # so that no sum overflows
    total = _scaled_sum(weights, ceiling, scale)
    level = min(total / len(weights) / scale, ceiling)
    dominant, edges = _above(weights, level, ceiling, scale)
    share_above = edges[-1] / total if len(edges) else 0.0
    # Draws from below wait at the end of `picks`, until `_merge` tosses the same coins and places them.
    heads = _count_heads(share_above, len(picks), seed)
    accept(weights, level, math.inf, seed, picks[heads:])
    if heads:
        _merge(dominant, edges, share_above, heads, seed, picks)


@kernel
def _scaled_sum(weights: Floats, ceiling: float, scale: float) -> float:
    lanes = np.empty(_BLOCK // 2)
    for j in range(len(lanes)):
        lanes[j] = 0.0
    for start in range(0, len(weights), len(lanes)):
        for j in range(min(len(lanes), len(weights) - start)):
            lanes[j] += min(weights[np.uint64(start + j)], ceiling) * scale
    total = 0.0
    for lane in lanes:
        total += lane
    return total


@kernel
def _above(weights: Floats, level: float, ceiling: float, scale: float) -> tuple[Array, Floats]:
    """The indices of the weights above `level`, and the running sum of their scaled excess."""
    dominant = np.empty(len(weights), np.uint32)
    count = np.uint64(0)
    for i in range(len(weights)):
        dominant[count] = i
        count += np.uint64(weights[i] > level)
    edges = np.empty(np.int64(count))
    excess = 0.0
    for j in range(len(edges)):
        excess += (min(weights[dominant[j]], ceiling) - level) * scale
        edges[j] = excess
    return dominant, edges


@kernel
def _count_heads(chance: float, tosses: int, seed: np.uint64) -> int:
    state = stream(seed, 1)
    heads = 0
    for _ in range(tosses):
        state, bits = next_bits(state)
        heads += _fraction(bits) < chance
    return heads


@kernel
def _guide_table(edges: Floats, cells: int) -> Array:
    """Stretch `edges` over the cells, and give the first sector in each cell (Chen and Asau, 1974)."""
    guide = np.empty(cells + 2, np.uint32)
    for cell in range(len(guide)):
        guide[cell] = 0
    stretch = cells / edges[-1]
    for j in range(len(edges) - 1):
        edges[j] *= stretch
        guide[np.uint64(int(edges[j]) + 1)] = j + 1
    edges[-1] = math.inf
    passed = np.uint32(0)
    for cell in range(len(guide)):
        passed = guide[cell] = max(passed, guide[cell])
    return guide


@kernel
def _merge(
    dominant: Array, edges: Floats, chance: float, waiting: int, seed: np.uint64, picks: Indices
) -> None:
    """At each head search for a dominant weight, and at each tail take the next pick from `waiting` on."""
    cells = min(_CELLS_PER_SECTOR * len(edges), _MOST_CELLS)
    guide = _guide_table(edges, cells)
    points, sectors = np.empty(_BLOCK, np.float64), np.empty(_BLOCK, np.uint64)
    heads = np.empty(_BLOCK, np.uint64)  # all ones or all zeros
    state, stretch = stream(seed, 1), cells / chance
    for start in range(0, len(picks), _BLOCK):
        for j in range(_BLOCK):
            state, bits = next_bits(state)
            heads[j] = -np.int64(_fraction(bits) < chance)
            points[j] = min(_fraction(bits) * stretch, cells)  # for a head, uniform again
        for j in range(_BLOCK):
            sectors[j] = guide[np.uint32(np.int32(points[j]))]
        for j in range(_BLOCK):
            sector = sectors[j] + np.uint64(edges[sectors[j]] <= points[j])  # nearly always the last step
            while edges[sector] <= points[j]:
                sector += np.uint64(1)
            sectors[j] = dominant[sector] & heads[j]
        for j in range(min(_BLOCK, len(picks) - start)):
            from_below = np.uint64(picks[np.uint64(min(waiting, len(picks) - 1))])
            picks[np.uint64(start + j)] = sectors[j] | from_below & ~heads[j]
            waiting += 1 + int(np.int64(heads[j]))
