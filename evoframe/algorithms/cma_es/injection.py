"""Learn from genomes that the present Gaussian did not draw: late ones, or the user's (Hansen, 2011)."""

import math

import numpy as np

from evoframe.algorithms.cma_es.gaussian import Axes, Distribution, coordinates_of
from evoframe.compute.arrays import Floats, Genomes


def as_samples(model: Distribution, axes: Axes, genomes: Genomes) -> tuple[Floats, Floats]:
    """The draws and the steps that lead toward these genomes, shortened to a length that is likely."""
    steps = np.clip((coordinates_of(genomes, axes) - model.mean) / model.deviations, -1e100, 1e100)
    draws = np.linalg.solve(model.factor.T, steps.T).T if len(model.factor) else steps
    genes = len(model.mean)
    longest = math.sqrt(genes) + 2 * genes / (genes + 2)
    shares = longest / np.maximum(np.linalg.norm(draws, axis=1, keepdims=True), longest)
    return draws * shares, steps * shares
