"""NSGA-II."""

from typing import Any

from evoframe.core.algorithm import Algorithm, Task
from evoframe.core.problem import Problem


class Nsga2Algorithm(Algorithm):
    """NSGA-II: a genetic algorithm for two or three objectives, which spreads its front by crowding.

    See Deb, Pratap, Agarwal and Meyarivan (2002). Crossover and mutation are those of `ga`.
    """

    name = "nsga2"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives > 1

    def recipe(self, task: Task) -> dict[str, Any]:
        return {"survival": "nsga2"}
