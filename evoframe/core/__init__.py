"""What a third party implements: a problem, a genome or an operator. See docs/extending.md."""

from evoframe.core.context import Context
from evoframe.core.operators import Crossover, LocalSearch, Mutation, Selection, Survival, SurvivalPool
from evoframe.core.problem import Problem
from evoframe.core.space import Space

__all__ = [
    "Context",
    "Crossover",
    "LocalSearch",
    "Mutation",
    "Problem",
    "Selection",
    "Space",
    "Survival",
    "SurvivalPool",
]
