"""Under noise, the answer is the Gaussian's mean, averaged over time (Polyak and Juditsky, 1992).

Two children of each generation are that centre. The gap between their values measures the noise, and the
Gaussian is kept wide enough for the other children's ranks to say something.
"""

import math

import numpy as np

from evoframe.algorithms.cma_es import choices, gaussian
from evoframe.algorithms.cma_es.choices import ChoiceChances
from evoframe.algorithms.cma_es.gaussian import Axes, Distribution
from evoframe.compute.arrays import Floats, Genomes, Mask
from evoframe.core.context import Best
from evoframe.core.operator_state import OperatorState
from evoframe.genomes.box import Box

# Set on the noise benchmark. A wider Gaussian sees through more noise, but misses a lopsided optimum.
_LEAST_VARIANCE = 3.0  # of the children's values, over that of the noise
_WIDENING = 1.1  # in each generation that has less
_FORGETTING = 0.1  # of the noise's variance, in a generation
_LUCK = 4.5  # deviations by which the luckiest of some dozens can beat a better genome


class NoiseState(OperatorState):
    centre: Floats | None = None  # in the Gaussian's coordinates
    drowned: int = 0  # generations in which the noise hid the children's differences
    variance: float = 0.0  # of the noise
    estimate: Best | None = None  # the centre as it was last evaluated

    @property
    def luck(self) -> float:
        return _LUCK * math.sqrt(self.variance)


def place(
    state: NoiseState, model: Distribution, axes: Axes, options: ChoiceChances, box: Box, children: Genomes
) -> Mask:
    """Make the first two children the centre, and mark them. It follows the mean until the noise matters."""
    share = 1 / (1 + state.drowned)
    state.centre = (
        model.mean.copy() if state.centre is None else (1 - share) * state.centre + share * model.mean
    )
    gaussian.place(model._replace(mean=state.centre), axes, np.zeros((2, len(model.mean))), children[:2])
    children[:2, options.genes] = choices.likeliest(options, box)
    return np.arange(len(children)) < 2


def learn(
    state: NoiseState, model: Distribution, children: Genomes, outcomes: Floats, is_centre: Mask
) -> None:
    """Measure the noise, and widen the model in place if it drowns the children."""
    centres, values = np.flatnonzero(is_centre), outcomes[:, 0]
    with np.errstate(all="ignore"):
        if len(centres):
            state.estimate = Best(children[centres[-1]].copy(), outcomes[centres[-1]].copy())
        if len(centres) > 1 and math.isfinite(variance := float(values[centres[-2:]].var(ddof=1))):
            state.variance += _FORGETTING * (variance - state.variance)
        if values[~is_centre].var() < _LEAST_VARIANCE * state.variance:
            model.deviations[:] *= _WIDENING
            state.drowned += 1
