"""The name of the TSP solver."""

from evoframe.core.algorithm import Solver
from evoframe.problems.tsp.problem import TspProblem


class Eax(Solver):
    """The solver for `tsp`: a genetic algorithm with edge assembly crossover, which starts from 2-opt tours.

    See Nagata and Kobayashi (2013).
    """

    name = "eax"
    solves = TspProblem
