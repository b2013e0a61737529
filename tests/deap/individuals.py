"""Individuals as DEAP's users make them."""

import array
from collections import Counter

import numpy as np
from deap import base, creator
from scipy import stats

creator.create("Larger", base.Fitness, weights=(1.0,))
creator.create("Smaller", base.Fitness, weights=(-1.0,))
creator.create("LargerThenSmaller", base.Fitness, weights=(1.0, -1.0))
creator.create("SmallerIfFeasible", base.ConstrainedFitness, weights=(-1.0,))
creator.create("Listed", list, fitness=creator.Larger)
creator.create("Whole", array.array, typecode="q", fitness=creator.Larger)
creator.create("Doubles", array.array, typecode="d", fitness=creator.Larger)
creator.create("Arrayed", np.ndarray, fitness=creator.Larger)

WHOLE = [creator.Listed, creator.Whole, creator.Arrayed]
REAL = [creator.Listed, creator.Doubles, creator.Arrayed]


class Untouchable:
    """Fails if it is copied, compared, hashed or read as a sequence."""

    def __init__(self, index, fitness):
        self.index, self.fitness = index, fitness

    def refuse(self, *arguments):
        raise AssertionError("a selector must leave individuals alone")

    __eq__ = __lt__ = __gt__ = __hash__ = __len__ = __array__ = __reduce_ex__ = refuse


def population(values, fitness=creator.Larger):
    return [
        Untouchable(index, fitness(value if isinstance(value, tuple) else (value,)))
        for index, value in enumerate(values)
    ]


def weighted(*weights):
    return type("Weighted", (base.Fitness,), {"weights": weights})


def indices(chosen):
    return tuple(individual.index for individual in chosen)


def assert_same_distribution(ours, theirs):
    """For two lists of hashable outcomes."""
    counts = [Counter(ours), Counter(theirs)]
    common = [outcome for outcome, count in (counts[0] + counts[1]).items() if count >= 20]
    table = np.array([[*(side[each] for each in common), side.total() + 1] for side in counts])
    table[:, -1] -= table[:, :-1].sum(axis=1)  # the rare outcomes, as one
    assert table[:, :-1].all() and table[:, -1].sum() < 0.2 * table.sum(), counts
    assert stats.chi2_contingency(table).pvalue > 1e-4, counts


def ones(individual):
    return (float(sum(individual)),)
