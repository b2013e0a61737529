"""The local search of polynomial problems."""

from typing import Self

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.streams import draw_seed
from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import LocalSearch
from evoframe.core.problem import Problem
from evoframe.problems.polynomial.problem import PolynomialProblem
from evoframe.problems.polynomial.walk import Ramp, anneal_rows

_ABOVE, _BELOW = 4.0, 1.5
_WIDE = 1000  # an integer with more values than this has bounds that say little of where its best value is


class Learned(OperatorState):
    """It outlasts restarts."""

    temperature: float | None = None  # at which walks find their best states
    prices: Floats | None = None


class ChainAnnealing(LocalSearch):
    """Anneal each child of a `hubo`, `maxsat` or `cqm` problem; it becomes the best state that it meets.

    A step that breaks a constraint is followed by steps that mend it, and the chain is accepted or refused
    as a whole. A hard constraint may be broken at a price, which rises while it is broken and falls while
    all are met. The temperatures follow those at which earlier children found their best states.
    """

    name = "chain_annealing"
    sweeps: int = Field(
        default=100, ge=1, le=10**9, description="Trials for each variable, times the restarts' effort."
    )
    depth: int = Field(default=4, ge=1, le=64, description="The most variables that one move changes.")

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, PolynomialProblem)

    def fitted(self, problem: Problem, population: int) -> Self:
        _ = _polynomial(problem).landscape  # made now, with the rest of the model
        return self

    def begin(self, genomes: Genomes, context: Context) -> None:
        """Start wide integers near 0. From far out, the running sums would lose their small digits."""
        problem = _polynomial(context.problem)
        low, high, _ = problem.model.variables
        problem.store(
            np.where(high - low > _WIDE, np.clip(0, low, high), problem.states_of(genomes)), genomes
        )

    def improve(self, genomes: Genomes, context: Context) -> None:
        problem, learned, threads = _polynomial(context.problem), Learned(context.memory), context.threads
        landscape, states, count = problem.landscape, problem.states_of(genomes), len(genomes)
        start, end = landscape.hottest, landscape.coldest
        if learned.temperature is not None:
            start, end = learned.temperature * _ABOVE, learned.temperature / _BELOW
        # Chains know the terms of up to two factors, which are all that a model with constraints has.
        depth = self.depth if problem.model.constraints else 1
        ramp = Ramp(start, end, round(self.sweeps * context.effort), depth, landscape.least_value)
        prices = np.tile(landscape.first_prices if learned.prices is None else learned.prices, (count, 1))
        temperatures = np.empty(count)
        model = (landscape.lists, landscape.origin, ramp, landscape.units)
        walks = (states, prices, temperatures, draw_seed(context.rng), threads.halt)
        threads.share(
            anneal_rows, count, *model, *walks, work=5.0 * depth * count * ramp.sweeps * landscape.entries
        )
        problem.store(states, genomes)
        context.work += count * ramp.sweeps * depth
        learned.temperature = float(
            np.clip(np.exp(np.log(temperatures).mean()), landscape.coldest / 1e6, landscape.hottest * 1e6)
        )
        is_hard = problem.model.limits.is_hard
        learned.prices = np.where(
            is_hard, np.exp(np.log(np.where(is_hard, prices, 1)).mean(axis=0)), prices[0]
        )


def _polynomial(problem: Problem) -> PolynomialProblem:
    assert isinstance(problem, PolynomialProblem)
    return problem
