"""Restarts of growing length, which suit any budget while keeping the clock out of the trajectory."""

import math

from pydantic import Field

from evoframe.core.declarations import Settings
from evoframe.core.space import Space, genome_bytes

_MOST_EFFORT = 1000.0
_MOST_POPULATION_GROWTH = 64.0
_MOST_GROWN_BYTES = 64 << 20


class Restart(Settings):
    """Begin again with a new population when the present one has stalled. The best so far is kept aside."""

    patience: int = Field(
        default=50, ge=1, description="Generations in which this population's best value has not improved."
    )
    growth: float = Field(
        default=1.5,
        ge=1,
        le=100,
        description="Each restart multiplies the effort by this, up to 1000-fold: both the generations of "
        "the schedule and the sweeps of thermal mutation.",
    )
    population_growth: float = Field(
        default=1.0,
        ge=1,
        le=100,
        description="Each restart multiplies the population by this, to the nearest multiple of the first; "
        "up to 64-fold, or 64 MiB of genomes.",
    )

    def effort(self, restarts: int) -> float:
        return _grown(self.growth, restarts, _MOST_EFFORT)

    def population(self, restarts: int, first: int, space: Space) -> int:
        wanted = round(_grown(self.population_growth, restarts, _MOST_POPULATION_GROWTH))
        room = _MOST_GROWN_BYTES // (first * genome_bytes(space))
        return first * max(1, min(wanted, room))


def _grown(factor: float, times: int, most: float) -> float:
    return most if times * math.log(factor) >= math.log(most) else factor**times
