"""Two-point adaptation of the step size (Hansen, 2008), for many genes.

The usual rule needs about a generation for each gene to halve a step that is too long. Here two children
try the mean's last move again, forward and back, and the step grows if forward ranks better.
"""

import math

import numpy as np

from evoframe.algorithms.cma_es import gaussian
from evoframe.algorithms.cma_es.gaussian import Axes, Distribution
from evoframe.compute.arrays import Floats, Genomes, Indices

# Now and then they follow the longer path instead, which speeds the genes that have far to go. Doing so
# more often slows the network of the benchmark.
_LONG_PATH_EVERY = 4  # generations


def place(
    model: Distribution, axes: Axes, age: int, children: Genomes, draws: Floats, steps: Floats
) -> Floats:
    """Make the last two children the probes. Returns each child's direction: 1, -1, or 0 for the rest."""
    directions = np.zeros(len(children))
    path = model.step_path if age % _LONG_PATH_EVERY else model.scale_path
    if squares := float(np.square(path).mean()):
        directions[-2:] = 1, -1
        draws[-2:] = directions[-2:, None] * path / math.sqrt(squares)
        steps[-2:] = gaussian.place(model, axes, draws[-2:], children[-2:])[0]
    return directions


def lead(directions: Floats, order: Indices) -> float:
    """How far forward ranks before back, from -1 to 1, among children whose `order` is best first."""
    return float((directions[order] * np.linspace(0.5, -0.5, len(order))).sum())
