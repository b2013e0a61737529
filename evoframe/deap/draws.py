"""From weights to indices in random order. Weights are finite, none negative and not all zero.

The engine's draws are compiled. These need only numpy, since loading Numba takes longer than a short script.
"""

import math
import random
from collections.abc import Iterator

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.deap.chance import WORDS, permutation, uniforms, words

_DOMINANT = 4.0  # times the mean weight; up to here, plain acceptance averages that many attempts a draw
_BATCH = 2**16  # random numbers at a time, so that the arrays stay in the processor's cache


def by_acceptance(weights: Floats, count: int) -> Indices:
    """Stochastic acceptance (Lipowski and Lipowska, 2012), in its hybrid form if some weights dominate.

    The hybrid draws what a weight has above the mean by search, and so averages at most two attempts a draw.
    """
    heights = weights / weights.max()
    total = float(heights.sum())
    level, area = 1.0, float(len(heights))
    if is_hybrid := area > _DOMINANT * total:
        level = total / len(heights)
        dominant = (heights > level).nonzero()[0]
        edges = (heights[dominant] - level).cumsum()
        area = total + edges[-1]
    batches = []
    while count:
        attempts = min(int((count + 2 * math.sqrt(count) + 2) * area / total), _BATCH)
        # One number serves twice: its remainder is the candidate, and its size the threshold to beat.
        numbers = words(attempts)
        candidates = numbers % len(heights)
        accepted = numbers * (level / WORDS) < heights[candidates]
        if is_hybrid:
            points = uniforms(attempts) * area
            above = (points < edges[-1]).nonzero()[0]
            candidates[above] = dominant[edges.searchsorted(points[above], "right")]
            accepted[above] = True
        batches.append(candidates.compress(accepted)[:count])
        count -= len(batches[-1])
    return np.concatenate(batches)


def without_replacement(weights: Floats, scores: Floats, count: int) -> Indices:
    """In rounds of all whose score is above minus infinity. In the last round, zero weights come last."""
    members = ((weights > 0) | (scores > -math.inf)).nonzero()[0]
    rounds, rest = divmod(count, len(members))
    members = members[permutation(len(members))]  # breaks the ties among zero weights
    with np.errstate(divide="ignore"):
        # Exponential waiting times end in the order of successive spins (Efraimidis and Spirakis, 2006).
        log_times = np.log(-np.log(uniforms(len(members)))) - np.log(weights[members])
    last_round = members[log_times.argpartition(rest)[:rest]]
    return np.concatenate((members.repeat(rounds), last_round))[permutation(count)]


def evenly_spaced(weights: Floats, count: int) -> Indices:
    """One spin with `count` evenly spaced pointers (Baker, 1987)."""
    edges = (weights / weights.max()).cumsum()
    pointers = (np.arange(count) + random.random()) * (edges[-1] / count)
    # Rounding must not carry the last pointer past the last positive weight.
    sectors: Indices = edges.searchsorted(np.minimum(pointers, math.nextafter(edges[-1], 0)), "right")
    return sectors[permutation(count)]


def tournament_winners(keys: Array, count: int, size: int) -> Indices:
    """Tournaments of `size`, side by side. As in `max`, a later entrant wins only with a greater key."""
    rounds = _entrants(len(keys), count, size)
    winners = next(rounds)
    for rivals in rounds:
        winners = np.where(keys[rivals] > keys[winners], rivals, winners)
    return winners


def _entrants(members: int, count: int, size: int) -> Iterator[Indices]:
    """For each of `size` rounds, one entrant for every tournament."""
    step = max(1, _BATCH // count)
    for done in range(0, size, step):
        yield from (words(min(step, size - done) * count) % members).reshape(-1, count)
