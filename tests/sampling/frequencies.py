"""Hold observed counts to exact probabilities."""

import itertools
from fractions import Fraction

import numpy as np
from scipy import stats

DRAWS = 3_000_000  # enough to expose a 2% bias in any probability above 0.04
_ALARM = 1e-5


def shares(weights):
    """Each weight over the sum, in exact arithmetic."""
    exact = [Fraction(float(weight)) for weight in weights]
    total = sum(exact)
    return np.array([float(weight / total) for weight in exact])


def orderings(weights, k):
    """The probability of each sequence of `k` draws without replacement."""
    chances = {}
    for order in itertools.permutations(np.flatnonzero(weights).tolist(), k):
        left, chances[order] = list(weights), 1.0
        for index in order:
            chances[order] *= shares(left)[index]
            left[index] = 0
    return chances


def fits(counts, probabilities):
    """Whether neither a single count nor the chi-square of them all is out of line."""
    counts, probabilities = np.asarray(counts), np.asarray(probabilities)
    law = stats.binom(counts.sum(), probabilities)
    if np.minimum(law.cdf(counts), law.sf(counts - 1)).min() < _ALARM / len(counts):
        return False
    common = law.mean() > 10
    misfit = ((counts - law.mean())[common] ** 2 / law.mean()[common]).sum()
    return stats.chi2.sf(misfit, common.sum()) > _ALARM


def assert_drawn_by(picks, weights):
    counts = np.bincount(picks, minlength=len(weights))
    assert fits(counts, shares(weights)), (counts / len(picks), shares(weights))


def assert_outcomes(outcomes, chances):
    """For hashable outcomes, and a mapping from each possible one to its probability."""
    numbers = {outcome: number for number, outcome in enumerate(chances)}
    assert_drawn_by([numbers[outcome] for outcome in outcomes], list(chances.values()))
