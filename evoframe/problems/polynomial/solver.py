"""The name of the polynomial solver."""

from evoframe.core.algorithm import Solver
from evoframe.problems.polynomial.problem import PolynomialProblem


class ChainSearch(Solver):
    """The solver for `hubo`, `maxsat` and `cqm`: anneals a few states again and again, for longer each time.

    With constraints it is a portfolio, in which single steps, short chains and long chains take turns.
    """

    name = "chain_search"
    solves = PolynomialProblem
