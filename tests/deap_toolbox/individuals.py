"""Individuals as DEAP's users make them."""

import array

import numpy as np
from deap import base, creator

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


def ones(individual):
    return (float(sum(individual)),)
