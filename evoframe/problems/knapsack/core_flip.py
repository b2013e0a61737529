"""A mutation aimed at the core of a knapsack problem (Balas and Zemel, 1980)."""

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Genomes
from evoframe.core.context import Context
from evoframe.core.operators import Mutation
from evoframe.core.problem import Problem
from evoframe.problems.knapsack.problem import KnapsackProblem

_EVEN_RANKS = 8  # the chances of about this many are alike, before they begin to fall


class CoreFlip(Mutation):
    """Take a few items in or out of a `knapsack`, mostly those whose profit is near the going price.

    An optimum differs from the greedy packing in little but these, the core (Balas and Zemel, 1980). An
    item's chance falls as one over its rank by reduced cost, so that none is excluded.
    """

    name = "core_flip"
    needs = "two_valued"

    flips: float = Field(default=3.0, gt=0, le=1000, description="The mean number of picks for each child.")

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, KnapsackProblem)

    def mutate(self, genomes: Genomes, context: Context) -> None:
        problem, rng = context.problem, context.rng
        assert isinstance(problem, KnapsackProblem)
        members, items = genomes.shape
        rows = np.repeat(np.arange(members), rng.poisson(self.flips, members))
        ranks = (_EVEN_RANKS * ((1 + items / _EVEN_RANKS) ** rng.random(len(rows)) - 1)).astype(np.int64)
        genomes[rows, problem.doubtful_first[np.minimum(ranks, items - 1)]] ^= 1
