"""The weights and learning rates of CMA-ES, as in Hansen (2016) and Akimoto and Hansen (2020)."""

import functools
import math
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats


class Rates(NamedTuple):
    """How much of a model one generation replaces."""

    weights: Floats  # by rank: the positive ones add up to 1, and the rest unlearn the worst steps
    path: float  # of the path that the mean has taken
    rank_one: float  # by that path
    rank_mu: float  # by the children's steps


class StepRates(NamedTuple):
    """Those of the overall step size."""

    parents: float  # how many equally weighted ones would be as noisy
    path: float
    damping: float
    random_length: float  # of the path, when selection is random


def parent_weights(children: int) -> Floats:
    """By rank, adding up to 1; the worse half gets none."""
    weights: Floats = np.maximum(_preferences(children), 0.0)
    return weights / float(weights.sum())


@functools.lru_cache(maxsize=64)
def step_rates(genes: int, children: int) -> StepRates:
    parents = _effective_count(parent_weights(children))
    path = (parents + 2) / (genes + parents + 5)
    damping = 1 + path + 2 * max(0.0, math.sqrt((parents - 1) / (genes + 1)) - 1)
    return StepRates(parents, path, damping, math.sqrt(genes) * (1 - 1 / (4 * genes) + 1 / (21 * genes**2)))


@functools.lru_cache(maxsize=64)
def covariance_rates(genes: int, children: int, is_full: bool) -> Rates:
    """For the whole matrix, or for its diagonal, which has fewer entries and so can learn faster."""
    weights, losers = parent_weights(children), np.minimum(_preferences(children), 0.0)
    parents, entries_per_gene = _effective_count(weights), (genes + 1) / 2 if is_full else 1.0
    rank_one = 1 / (2 * (entries_per_gene + 1) * (genes + 1) ** 0.75 + parents / 2)
    rank_mu = min(1 - rank_one, rank_one * (parents + 1 / parents - 2 + children / (2 * children + 10)))
    unlearning = min(1 + rank_one / rank_mu, 1 + 2 * _effective_count(losers) / (parents + 2))
    if is_full:  # so that the matrix stays positive definite
        unlearning = min(unlearning, (1 - rank_one - rank_mu) / (genes * rank_mu))
    weights -= unlearning * losers / losers.sum()
    return Rates(weights, math.sqrt(parents * rank_one) / 2, rank_one, rank_mu)


def _preferences(children: int) -> Floats:
    return np.array([math.log((children + 1) / (2 * rank)) for rank in range(1, children + 1)])


def _effective_count(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())
