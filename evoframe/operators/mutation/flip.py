"""The mutation of bits and spins."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.problem import Problem
from evoframe.genomes.bits import TwoValued
from evoframe.operators.mutation.genewise import GenewiseMutation, begin_block, next_struck


class Flip(GenewiseMutation):
    """A bit or a spin takes its other value."""

    name = "flip"
    needs = "two_valued"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], int]:
        assert isinstance(problem.space, TwoValued)
        return _flip, 1 + problem.space.off


@kernel
def _flip(both: int, genomes: Genomes, log_miss: float, seed: np.uint64, start: int, stop: int) -> None:
    """`both` is the sum of a gene's two values."""
    genes = genomes.reshape(-1)
    for block in range(start, stop):
        state, struck, end = begin_block(genomes, block, log_miss, seed)
        while struck < end:
            genes[struck] = both - genes[struck]
            state, struck = next_struck(state, struck, log_miss)
