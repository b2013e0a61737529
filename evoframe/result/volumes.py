"""The hypervolume of a run's front over time, in the problem's own signs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.core.hypervolume import MOST_OBJECTIVES, QUICK, hypervolume, reference_point
from evoframe.engine.state import PastFront
from evoframe.errors import InputError, short_repr


class Volumes(NamedTuple):
    maximise: tuple[bool, ...]
    fronts: Sequence[PastFront]  # the present one is the last

    @property
    def reference_point(self) -> Floats | None:
        costs = self.fronts[-1].costs
        return reference_point(costs) * self._signs if len(costs) and self._can_measure else None

    def rows(self, reference: Any = None, latest: int = 0) -> list[dict[str, float]]:
        """Of all the fronts, or of so many of the `latest`."""
        if not self._can_measure:
            raise InputError(
                f"a hypervolume needs 2 to {MOST_OBJECTIVES} objectives; the problem has {len(self.maximise)}"
            )
        point = self.reference_point if reference is None else self._checked(reference)
        return [
            {
                "generation": generation,
                "evaluations": evaluations,
                "hypervolume": 0.0 if point is None else hypervolume(costs, point * self._signs, QUICK),
            }
            for generation, evaluations, costs in self.fronts[-latest:]
        ]

    @property
    def _can_measure(self) -> bool:
        return 1 < len(self.maximise) <= MOST_OBJECTIVES

    @property
    def _signs(self) -> Floats:
        return np.where(self.maximise, -1.0, 1.0)

    def _checked(self, reference: Any) -> Floats:
        try:
            point = np.array(reference, float)
        except (TypeError, ValueError):
            point = np.empty(0)
        if point.shape != (len(self.maximise),) or not np.isfinite(point).all():
            raise InputError(
                f"reference_point must be {len(self.maximise)} finite numbers, one for each objective, "
                f"got {short_repr(reference)}"
            )
        return point


def volumes_of(maximise: tuple[bool, ...], past: Sequence[PastFront], present: PastFront) -> Volumes:
    return Volumes(maximise, [*(front for front in past if front.generation < present.generation), present])
