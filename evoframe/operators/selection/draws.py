"""From weights to a mating pool, in random order. Weights are finite, none negative and not all zero."""

import math

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed, next_below, stream
from evoframe.operators.selection.scaling import by_rank, tournament_ladder
from evoframe.sampling import roulette

_MOST_PLAYED = 16  # for more entrants it is quicker to work out each rank's chance to win


def in_rounds(weights: Floats, scores: Floats, count: int, rng: np.random.Generator) -> Indices:
    """Without replacement, in rounds of all whose score is above minus infinity. Zero weights come last."""
    weighty = weights.nonzero()[0]
    weightless = ((weights == 0) & (scores > -math.inf)).nonzero()[0]
    rounds, rest = divmod(count, len(weighty) + len(weightless))
    parts = [np.concatenate((weighty, weightless)).repeat(rounds)]
    if rest < len(weighty):
        parts.append(roulette(weights, rest, rng, replace=False))
    else:
        parts += [weighty, rng.permutation(weightless)[: rest - len(weighty)]]
    return rng.permutation(np.concatenate(parts))


def deal(members: int, count: int, rng: np.random.Generator) -> Indices:
    """Whole shuffled rounds of all members, and then part of one."""
    return np.concatenate([rng.permutation(members) for _ in range(max(1, -(-count // members)))])[:count]


def universal(weights: Floats, count: int, rng: np.random.Generator) -> Indices:
    """One spin with `count` evenly spaced pointers (Baker, 1987)."""
    edges = (weights / weights.max()).cumsum()
    passed = np.minimum((edges / edges[-1] * count + rng.random()).astype(np.int64), count)
    passed[1:] -= passed[:-1].copy()
    pool = np.arange(len(weights)).repeat(passed)
    rng.shuffle(pool)
    return pool


def remainder(weights: Floats, count: int, rng: np.random.Generator) -> Indices:
    """The whole part of each expected count for certain, and the wheel on the fractions for the rest."""
    expected = _expected(weights, count)
    whole = expected.astype(np.int64)
    pool = np.arange(len(weights)).repeat(whole)
    if len(pool) < count:
        pool = np.concatenate((pool, roulette(expected - whole, count - len(pool), rng)))
    rng.shuffle(pool)
    return pool


def in_place(weights: Floats, count: int, rng: np.random.Generator) -> Indices:
    """Deal the places evenly. Members below the mean weight may lose theirs, to a wheel of those above it."""
    pool = deal(len(weights), count, rng)
    relative = _expected(weights, len(weights))
    lost = (rng.random(count) >= relative[pool]).nonzero()[0]
    if len(lost) and relative.max() > 1:  # rounding can leave all just below the mean
        pool[lost] = roulette(np.maximum(relative - 1, 0.0), len(lost), rng)
    return pool


def _expected(weights: Floats, count: int) -> Floats:
    shares: Floats = weights / weights.max()  # equal weights become ones, whose sum is exact
    return shares * count / float(shares.sum())


def tournaments(scores: Floats, count: int, size: int, replace: bool, rng: np.random.Generator) -> Indices:
    """The winners of `count` tournaments of `size`. Minus infinity only enters if nothing else is left."""
    if replace and size <= _MOST_PLAYED and scores[scores.argmin()] > -math.inf:  # argmin is quicker than min
        winners = np.empty(count, np.int64)
        _play(np.ascontiguousarray(scores), size, draw_seed(rng), winners)
        return winners
    return roulette(by_rank(scores, lambda members: tournament_ladder(members, size, replace)), count, rng)


@kernel
def _play(scores: Floats, size: int, seed: np.uint64, winners: Indices) -> None:
    state = stream(seed, 0)
    for i in range(len(winners)):
        state, winner = next_below(state, len(scores))
        for _ in range(size - 1):
            state, rival = next_below(state, len(scores))
            # A branch here would be a coin toss.
            winner += (rival - winner) * (scores[rival] > scores[winner])
        winners[i] = winner
