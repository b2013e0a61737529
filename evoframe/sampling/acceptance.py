"""The paper's two algorithms: stochastic acceptance, and its hybrid with a search over dominant weights.

Both take a `ceiling` and treat each weight as min(weight, ceiling), which is the paper's cut-off. The ceiling
must be at least 1 / LIFT.
"""

import math

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, next_uniform, stream

LIFT = 2.0**600  # takes tiny weights, exactly, out of the subnormal range, where products lose digits

_BLOCK = 128
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)
_CELLS_PER_SECTOR = 4
_DOMINANT = 2.0  # times the mean weight; the hybrid then averages this many attempts a draw


@kernel
def accept(weights: Floats, ceiling: float, patience: float, seed: np.uint64, picks: Indices) -> int:
    """Fill `picks` by stochastic acceptance, and return how many were filled.

    It gives up once draws average more than `patience` attempts. What is accepted does not depend on how many
    attempts it took, so another method can fill the rest without bias.
    """
    size = np.uint64(len(weights))
    step = ceiling * 2.0**-53
    candidates = np.empty(_BLOCK, np.uint64)
    hurdles = np.empty(_BLOCK, np.float64)
    accepted = np.empty(_BLOCK, np.uint64)
    state = stream(seed, 0)
    filled, wanted = np.uint64(0), np.uint64(len(picks))
    attempts = -2 * _BLOCK - len(weights) // 8  # a head start, small beside the cost of changing method
    while filled < wanted and attempts <= patience * (filled + 1.0):
        # Three loops without a hard branch: the first vectorises, and the second overlaps its cache misses.
        for j in range(_BLOCK):
            state, bits = next_bits(state)
            # The whole part of size * bits / 2**64 is the candidate, and the fraction is its hurdle.
            candidates[j] = ((bits >> _HALF) * size + ((bits & _LOW_HALF) * size >> _HALF)) >> _HALF
            hurdles[j] = np.int64(bits * size >> np.uint64(11)) * step
        for j in range(_BLOCK):
            accepted[j] = hurdles[j] < weights[candidates[j]]
        for j in range(_BLOCK):
            picks[filled] = candidates[j]
            filled += accepted[j]
            if filled == wanted:
                break
        attempts += _BLOCK
    return int(np.int64(filled))


@kernel
def hybrid(weights: Floats, ceiling: float, seed: np.uint64, picks: Indices) -> None:
    """Fill `picks`, at a cost that no weights can raise above O(N + k).

    The wheel is cut at a level near the mean weight. What lies below is drawn by acceptance, and what the
    dominant weights have above it by search. The paper takes those weights out whole; leaving their stumps
    in lets acceptance run on the caller's array.
    """
    dominant = np.empty(len(weights) // 2 + 2, np.int64)
    edges = np.empty(len(dominant))
    level, count, share_above = _cut(weights, ceiling, dominant, edges)
    # Draws from below wait at the end of `picks`, until `_merge` tosses the same coins and places them.
    above = _count_heads(share_above, len(picks), seed)
    accept(weights, level, math.inf, seed, picks[above:])
    if above:
        _merge(dominant, edges[:count], share_above, above, seed, picks)


@kernel
def _cut(weights: Floats, ceiling: float, dominant: Indices, edges: Floats) -> tuple[float, int, float]:
    """List the dominant weights and the running sum of their excess; give the level, count and share."""
    total = 0.0
    for i in range(len(weights)):
        total += min(weights[i] / ceiling, 1.0)
    level = min(1.0, _DOMINANT * total / len(weights)) * ceiling
    if level == ceiling:
        return level, 0, 0.0
    count = np.uint64(0)
    for i in range(len(weights)):
        dominant[count] = i
        count += np.uint64(weights[i] > level)
    excess = 0.0
    for j in range(count):
        excess += (min(weights[dominant[j]], ceiling) - level) / ceiling
        edges[j] = excess
    return level, int(np.int64(count)), excess / total


@kernel
def _count_heads(chance: float, tosses: int, seed: np.uint64) -> int:
    state = stream(seed, 1)
    heads = 0
    for _ in range(tosses):
        state, toss = next_uniform(state)
        heads += toss < chance
    return heads


@kernel
def _merge(
    dominant: Indices, edges: Floats, chance: float, waiting: int, seed: np.uint64, picks: Indices
) -> None:
    """At each head search for a dominant weight, and at each tail take the next pick from `waiting` on."""
    cells = _CELLS_PER_SECTOR * len(edges)
    # A guide table (Chen and Asau, 1974) starts most searches at their end, or one step before it.
    guide = np.zeros(cells + 2, np.uint32)
    stretch = cells / edges[-1]
    for j in range(len(edges) - 1):
        edges[j] *= stretch
        guide[int(edges[j]) + 1] = j + 1
    edges[-1] = math.inf
    passed = np.uint32(0)
    for cell in range(cells + 1):
        passed = guide[cell] = max(passed, guide[cell])
    state = stream(seed, 1)
    stretch = cells / chance
    for i in range(len(picks)):
        # Heads and tails take the same steps, since a branch on a coin costs more than the search.
        state, toss = next_uniform(state)
        point = min(toss * stretch, cells)  # for a head, uniform again
        sector = np.uint64(guide[np.uint64(np.int64(point))])
        sector += np.uint64(edges[sector] <= point)
        while edges[sector] <= point:
            sector += np.uint64(1)
        head = -int(toss < chance)  # all ones or all zeros
        picks[i] = (dominant[sector] & head) | (picks[np.uint64(min(waiting, len(picks) - 1))] & ~head)
        waiting += 1 + head
