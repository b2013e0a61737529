"""The name of the knapsack solver."""

from evoframe.core.algorithm import Solver
from evoframe.problems.knapsack.problem import KnapsackProblem


class CoreGa(Solver):
    """The solver for `knapsack`: a genetic algorithm that changes the core, and repairs children greedily.

    The core is the items whose profit for their weight is near that of the last one to fit.
    """

    name = "core_ga"
    solves = KnapsackProblem
