"""NSGA-III as a whole."""

from typing import Any

from evoframe.algorithms.nsga3.survival import Nsga3
from evoframe.core.algorithm import Algorithm, Task
from evoframe.core.problem import Problem


class Nsga3Algorithm(Algorithm):
    """NSGA-III: a genetic algorithm for three or more objectives, which spreads its front along directions.

    See Deb and Jain (2014). Crossover and mutation are those of `ga`.
    """

    name = "nsga3"

    directions: int | None = Nsga3.model_fields["directions"]  # type: ignore[assignment]

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives > 1

    def recipe(self, task: Task) -> dict[str, Any]:
        if self.directions is None and task.problem.objectives > 2 and not task.chosen:
            return {}  # which is what `ga` does with so many objectives
        return {"survival": {"name": "nsga3", "directions": self.directions}}
