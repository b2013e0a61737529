"""The sum of a sparse problem's terms, for many genomes at a time."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.problems.spin.sparse.multispin import (
    TILE,
    add_where,
    blocks,
    both_or_unlike,
    filled,
    spin_table,
    spins_at,
    store,
)
from evoframe.problems.spin.terms import Terms

_WIDTH = (0,)


class TermSums:
    """Adds the weights of the terms whose genes are both up, or else of those whose genes differ."""

    def __init__(self, terms: Terms, wants_both: bool) -> None:
        size, first, second, self._weights = terms
        # A term on one site is paired with the extra spin that is always up.
        self._pairs = np.column_stack([first, np.where(first == second, size, second)]).astype(np.uint32)
        self._wants_both = wants_both
        self.total = float(self._weights.sum())
        self.time = 0.15 * (len(first) + size)  # ns for a genome, roughly

    def __call__(self, genomes: Genomes, threads: Threads) -> Floats:
        sums = np.empty((blocks(len(genomes), _WIDTH), TILE * len(_WIDTH)))
        threads.share(
            self._sum_blocks, len(sums), np.ascontiguousarray(genomes), sums, work=self.time * sums.size
        )
        return sums.ravel()[: len(genomes)]

    def _sum_blocks(self, genomes: Genomes, sums: Floats, start: int, stop: int) -> None:
        for block in range(start, stop):
            table = spin_table(genomes[block * sums.shape[1] :], _WIDTH)
            _sum_terms(table, self._pairs, self._weights, self._wants_both, sums, block)


@kernel
def _sum_terms(
    table: Array, pairs: Array, weights: Floats, wants_both: bool, sums: Floats, block: int
) -> None:
    total = filled(0.0, _WIDTH)
    for term in range(len(weights)):
        first, second = spins_at(table, pairs[term, 0], _WIDTH), spins_at(table, pairs[term, 1], _WIDTH)
        total = add_where(total, both_or_unlike(first, second, wants_both), weights[term])
    store(total, sums, block)
