"""The local search of polynomial problems."""

import math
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
from evoframe.problems.polynomial.walk import Ramp, Walks, anneal_rows

_ABOVE, _BELOW = 4.0, 1.5
_HOT = 0;_SHAPE=.5;_GAIN=1;_THETA=.6
_WIDE = 1000  # an integer with more values than this has bounds that say little of where its best value is


class Learned(OperatorState):
    """It outlasts restarts."""

    melting: float | None = None
    freezing: float | None = None  # at which walks find their best states
    prices: Floats | None = None
    length: float = 0.0  # of the next walks, in sweeps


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
    growth: float = 1.0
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
        landscape, firsts, count = problem.landscape, problem.states_of(genomes), len(genomes)
        is_new = not len(context.lineage)
        start, end = learned.melting or landscape.hottest, landscape.coldest
        if learned.freezing is not None:
            start, end = max(start, learned.freezing * _ABOVE), learned.freezing / _BELOW
        if _HOT and is_new:
            start = max(start, landscape.hottest)
        # Chains know the terms of up to two factors, which are all that a model with constraints has.
        depth = self.depth if problem.model.constraints else 1
        length = learned.length or self.sweeps
        ramp = Ramp(start, end, float(_SHAPE), round(length * context.effort), depth, landscape.least_value, landscape.units)
        prices = np.tile(landscape.first_prices if learned.prices is None else learned.prices, (count, 1))
        walks = Walks(firsts.copy(), np.empty_like(firsts), prices, np.empty(count))
        work = count * ramp.sweeps * (4 * depth - 3)
        arguments = (landscape.lists, landscape.origin, ramp, walks, draw_seed(context.rng), threads.halt)
        threads.share(anneal_rows, count, *arguments, work=5.0 * work * landscape.entries)
        problem.store(walks.bests, genomes)
        context.work += work
        learned.length = max(self.sweeps, min(length * self.growth, max(200, 10 * problem.model.size)))
        learned.freezing = float(
            np.clip(np.exp(np.log(walks.temperatures).mean()), landscape.coldest / 1e6, landscape.hottest * 1e6)
        )
        if not is_new and count > 1:
            own, others = (np.count_nonzero(walks.lasts != np.roll(firsts, shift, axis=0)) for shift in (0, 1))
            learned.melting = min(start * math.exp(_GAIN * (_THETA - min(1, own / others if others else 1))), landscape.hottest * 1e6)
        is_hard = problem.model.limits.is_hard
        if is_hard.any() and not problem.model.outcomes(walks.bests, threads)[:, 1].all():
            learned.prices = np.where(
                is_hard, np.exp(np.log(np.where(is_hard, prices, 1)).mean(axis=0)), prices[0]
            )


def _polynomial(problem: Problem) -> PolynomialProblem:
    assert isinstance(problem, PolynomialProblem)
    return problem
