"""From scores to wheel weights. Larger scores are better, and a better score never gets less weight."""

import functools
import math
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats

Scaling: TypeAlias = Literal["proportional", "sigma", "window", "linear", "power"]
Curve: TypeAlias = Literal["linear", "exponential"]

_FLOOR = 0.01  # of the range of scores: what the worst gets when signs are mixed
_SIGMA_FLOOR = 0.1  # Tanese's, against a mean weight of about 1


def _weigh(scores: Floats, rule: Callable[[Floats, float, float], Floats]) -> Floats:
    """Finite weights, not all zero, from scores without NaN.

    `rule(scores, worst, best)` only meets finite scores that differ. Minus infinity gets no weight unless
    nothing else is left, plus infinity takes all, and equal scores get equal weights.
    """
    worst, best = float(scores.min()), float(scores.max())
    if worst == best or best == math.inf:
        return np.where(scores == best, 1.0, 0.0)
    if worst > -math.inf:
        return rule(scores, worst, best)
    weights = np.zeros(len(scores))
    usable = scores > -math.inf
    weights[usable] = _weigh(scores[usable], rule)
    return weights


def scaled(scores: Floats, scaling: Scaling, pressure: float | None = None) -> Floats:
    """The weights of a named scaling."""
    rule = SCALINGS[scaling]
    return _weigh(scores, rule if pressure is None else functools.partial(rule, pressure=pressure))


def _proportional(scores: Floats, worst: float, best: float) -> Floats:
    if worst >= 0:
        return scores
    if best < 0:
        return (-1.0 if best < -1e-300 else best) / scores  # the reciprocal of a subnormal would overflow
    distances = _window(scores, worst, best)
    return distances + max(_FLOOR * float(distances.max()), math.ulp(0))


def _window(scores: Floats, worst: float, best: float) -> Floats:
    return scores - worst if best - worst < 1e308 else scores / 4 - worst / 4


def _unit(scores: Floats, worst: float, best: float) -> Floats:
    """The scores moved and stretched onto 0 to 1, where their sums cannot overflow."""
    distances = _window(scores, worst, best)
    return distances / float(distances.max())


def _deviations(scores: Floats, worst: float, best: float) -> Floats:
    """How many standard deviations each score lies above the mean."""
    centred = _unit(scores, worst, best)
    centred -= centred.sum() / len(scores)
    return centred / math.sqrt((centred * centred).sum() / len(scores))


def _sigma(scores: Floats, worst: float, best: float, pressure: float = 2.0) -> Floats:
    return np.maximum(1 + (pressure - 1) / 2 * _deviations(scores, worst, best), _SIGMA_FLOOR)


def _linear(scores: Floats, worst: float, best: float, pressure: float = 2.0) -> Floats:
    """Goldberg's: the mean gets 1 and the best `pressure`, or as much as leaves the worst at 0."""
    unit = _unit(scores, worst, best)
    mean = float(unit.sum()) / len(scores)
    return np.maximum(1 + min((pressure - 1) / (1 - mean), 1 / mean) * (unit - mean), 0.0)


def _power(scores: Floats, worst: float, best: float, pressure: float = 2.0) -> Floats:
    weights = _proportional(scores, worst, best)
    return (weights / float(weights.max())) ** pressure


SCALINGS: dict[str, Callable[..., Floats]] = {
    "proportional": _proportional,
    "sigma": _sigma,
    "window": _window,
    "linear": _linear,
    "power": _power,
}


def boltzmann(scores: Floats, pressure: float, beta: float | None) -> Floats:
    """exp(pressure * beta * (score - best)); without a beta, one over the scores' standard deviation."""

    def rule(finite: Floats, worst: float, best: float) -> Floats:
        if pressure == 0 or beta == 0:
            return np.ones(len(finite))
        if beta is None:
            finite = _deviations(finite, worst, best)
            best = float(finite.max())
        with np.errstate(over="ignore", under="ignore"):  # both end in a weight of 0, as they should
            return np.exp((finite - best) * min(max(pressure * (beta or 1.0), 5e-324), 1e308))

    return _weigh(scores, rule)


def by_rank(scores: Floats, ladder: Callable[[int], Floats]) -> Floats:
    """Give the ranks the weights `ladder(n)`, worst first. Ties share the weights of the ranks they hold."""
    order = scores.argsort()
    if scores[order[0]] == -math.inf < scores[order[-1]]:
        order = order[scores[order] > -math.inf]
    ranked = scores[order]
    rungs = ladder(len(order))
    if not (differs := ranked[1:] != ranked[:-1]).all():
        bounds = np.concatenate(([True], differs, [True])).nonzero()[0]
        ties = bounds[1:] - bounds[:-1]
        rungs = (np.add.reduceat(rungs, bounds[:-1]) / ties).repeat(ties)
    weights = np.zeros(len(scores))
    weights[order] = rungs
    return weights


@functools.lru_cache(maxsize=4)
def rank_ladder(size: int, curve: Curve, pressure: float) -> Floats:
    """Weights along a line or a geometric series, such that the best gets `pressure` times their mean."""
    if size == 1 or pressure == 1:
        return np.ones(size)
    if curve == "linear":
        return np.linspace(2 - pressure, pressure, size)
    low, high = 0.0, 1.0
    for _ in range(50):  # bisect for the ratio of the series
        ratio = (low + high) / 2
        if size * (1 - ratio) > pressure * (1 - ratio**size):
            low = ratio
        else:
            high = ratio
    return low ** np.arange(size - 1.0, -1, -1)


def tournament_ladder(size: int, entrants: int, replace: bool) -> Floats:
    """Each rank's chance to win a tournament."""
    ranks = np.arange(1.0, size + 1)
    if replace:
        return np.diff((ranks / size) ** float(entrants), prepend=0.0)
    # A rank wins in C(rank - 1, entrants - 1) ways; these are the ratios from each rank to the one below.
    ratios = np.maximum(ranks[1:] - min(entrants, size), 0) / ranks[:-1]
    return np.append(np.cumprod(ratios[::-1])[::-1], 1.0)


def truncation_ladder(size: int, fraction: float) -> Floats:
    """Equal weights for the best `fraction` of the ranks, and for at least one."""
    return (np.arange(size) >= size - max(1, round(fraction * size))).astype(np.float64)
