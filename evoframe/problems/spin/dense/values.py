"""The sum of a dense problem's terms."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.problems.spin.terms import TermMatrix

_TOGETHER = 8  # genomes for which a row is read from memory just once


class MatrixSums:
    """Adds the weights of the terms whose genes are both up, or else of those whose genes differ."""

    def __init__(self, terms: TermMatrix, wants_both: bool) -> None:
        self._terms, self._wants_both = terms, wants_both
        self.total = float(terms.pairs.sum(dtype=np.float64) / 2 + terms.singles.sum())
        self.time = 0.04 * terms.pairs.size  # ns for a genome, roughly

    def __call__(self, genomes: Genomes, threads: Threads) -> Floats:
        sums, work = np.empty(len(genomes)), self.time * len(genomes)
        threads.share(_sum_terms, len(genomes), *self._terms, genomes > 0, self._wants_both, sums, work=work)
        return sums


@kernel
def _sum_terms(
    pairs: Array, singles: Floats, ups: Array, wants_both: bool, sums: Floats, start: int, stop: int
) -> None:
    size = len(singles)
    for first in range(start, stop, _TOGETHER):
        count = min(_TOGETHER, stop - first)
        to_ups = np.zeros((count, size))  # for each site, the weights of its pairs with sites that are up
        for site in range(size):
            # Where both ends must be up, one triangle has every pair.
            reach = site if wants_both else size
            for member in range(count):
                if ups[first + member, site]:
                    for other in range(reach):
                        to_ups[member, other] += pairs[site, other]
        for member in range(count):
            total = 0.0
            for site in range(size):
                if ups[first + member, site] == wants_both:
                    total += to_ups[member, site] + singles[site]
            sums[first + member] = total
