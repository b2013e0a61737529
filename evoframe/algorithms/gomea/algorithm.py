"""GOMEA as a whole."""

from typing import Any

from evoframe.algorithms.limits import CHILDREN, discrete_stop
from evoframe.core.algorithm import BARE, Algorithm, Task
from evoframe.core.problem import Problem
from evoframe.genomes.value_table import has_few_values


class Gomea(Algorithm):
    """GOMEA: learns which genes belong together, and mixes them as groups. For genes that only pay together.

    The crossover `optimal_mixing` does the work. It keeps a pyramid of populations, so none needs a size.
    """

    name = "gomea"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1 and has_few_values(problem.space)

    def recipe(self, task: Task) -> dict[str, Any]:
        return BARE | {
            "population": CHILDREN,
            "selection": {"name": "random", "replace": False},
            "crossover": "optimal_mixing",
            "survival": "plus",
            "stop": discrete_stop(task.problem.space),
        }
