"""The name of the spin solver."""

from evoframe.core.algorithm import Solver
from evoframe.problems.spin.problem import SpinProblem


class GeneticAnnealing(Solver):
    """The solver for spin glasses, Max-Cut and QUBO: anneals a population, and recombines it by clusters.

    Its temperatures, its population and its moves follow from a short survey of the model. Dense models
    also get a tabu search, and models with penalties get moves that keep their constraints.
    """

    name = "genetic_annealing"
    solves = SpinProblem
