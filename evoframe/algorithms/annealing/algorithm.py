"""Simulated annealing as a whole: its walk, its moves and its cycles."""

from typing import Any

from pydantic import Field

from evoframe.algorithms.limits import CHILDREN, discrete_stop, tolerant_of_violations
from evoframe.core.algorithm import BARE, Algorithm, Task
from evoframe.core.problem import Problem
from evoframe.genomes.value_table import has_few_values


class SimulatedAnnealing(Algorithm):
    """Simulated annealing that learns its temperatures and its moves. For bits, labels and permutations.

    One walker cools in cycles, each a little longer than the last, so it suits any budget.
    """

    name = "annealing"

    cycle: int | None = Field(
        None,
        ge=1,
        le=10**15,
        description="The evaluations of the first cycle. By default it follows from the genome.",
    )

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1 and (problem.space.has("permutation") or has_few_values(problem.space))

    def recipe(self, task: Task) -> dict[str, Any]:
        is_order = task.problem.space.has("permutation")
        return BARE | {
            "population": CHILDREN,
            "selection": "latest",
            "mutation": "learned_rearrange" if is_order else "learned_flip",
            "survival": {"name": "annealing", "cycle": self.cycle},
            "constraint_handling": tolerant_of_violations(task.problem, "penalty"),
            # The end of a cycle decides. The growths were set on the permutation and the PBO benchmarks.
            "restart": {"patience": 10**9, "growth": 1.05 if is_order else 1.1, "tolerance": 0},
            "stop": discrete_stop(task.problem.space),
        }
