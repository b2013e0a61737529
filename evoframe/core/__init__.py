"""What a third party implements: a problem, a genome, an operator or an algorithm. See docs/extending.md."""

from evoframe.core.algorithm import Algorithm, Task
from evoframe.core.context import Context
from evoframe.core.operators import Crossover, LocalSearch, Mutation, Selection, Survival, SurvivalPool
from evoframe.core.problem import Problem
from evoframe.core.space import Space

__all__ = [
    "Algorithm",
    "Context",
    "Crossover",
    "LocalSearch",
    "Mutation",
    "Problem",
    "Selection",
    "Space",
    "Survival",
    "SurvivalPool",
    "Task",
]
