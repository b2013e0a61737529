"""A model that is stored as a whole matrix."""

from functools import cached_property

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.problems.spin.local_fields.metropolis import sweep
from evoframe.problems.spin.model import UNTIL_STILL, Clustering, IsingModel
from evoframe.problems.spin.sparse.climbing import climb
from evoframe.problems.spin.sparse.graph import Graph
from evoframe.problems.spin.sparse.model import SparseModel


class DenseModel(IsingModel):
    def prepare_sweeps(self, hubs: float) -> None:
        _ = self.exact_bits, self.scale

    def sweep(
        self,
        genomes: Genomes,
        temperature: float,
        hubs: float,
        sweeps: int,
        seed: np.uint64,
        threads: Threads,
    ) -> float:
        return sweep(
            self.rounded_bits, genomes, self.down, temperature, self.warmth(hubs), sweeps, seed, threads
        )

    def climb(
        self, genomes: Genomes, patience: int, origins: tuple[Genomes, Indices] | None, threads: Threads
    ) -> float:
        work = sweep(
            self.exact_bits, genomes, self.down, 0.0, np.ones(self.size), UNTIL_STILL, np.uint64(0), threads
        )
        return work + (self._listed.climb(genomes, patience, None, threads) if patience else 0.0)

    @cached_property
    def _listed(self) -> SparseModel:
        starts, neighbours, weights = self.rows.listed()
        return SparseModel(
            Graph(starts, neighbours, self.factor * weights, self.fields), self.down, self.slack
        )

    def recombine(
        self, genomes: Genomes, families: Indices, children: Genomes, settings: Clustering, threads: Threads
    ) -> float:
        def breed(start: int, stop: int) -> None:
            for child in range(start, stop):
                if not threads.halt[0]:
                    self._flip_blocks(children[child], genomes[families[child, 1:]], settings, threads.halt)

        work = len(children) * (0.15 * self.size**2 + 1e5)
        threads.share(breed, len(children), work=work)
        return work

    def _flip_blocks(self, genes: Array, mates: Genomes, settings: Clustering, halt: Array) -> None:
        """All spins count as neighbours, so a block is those on which the same mates differ from `genes`.

        That leaves so few blocks that there is no need for coarser levels.
        """
        differences = (1 << np.arange(len(mates))) @ (mates != genes)
        signatures, block_of = np.unique(differences.astype(np.uint32), return_inverse=True)
        count, spins = len(signatures), np.where(genes > 0, 1.0, -1.0)
        if count == 1 and not self.fields.any():
            return
        couplings = self.factor * _block_weights(self.rows.weights, spins, block_of, count)
        apart = ~np.eye(count, dtype=np.bool_)
        graph = Graph(
            np.arange(count + 1, dtype=np.uint64) * np.uint64(count - 1),
            apart.nonzero()[1].astype(np.uint32),
            ((couplings + couplings.T) / 2)[apart],
            np.bincount(block_of, self.fields * spins).astype(np.float64),
        )
        blocks = np.ones(count, np.int8)
        climb(graph, blocks, np.ones(count, np.bool_), settings.patience, self.slack, halt)
        genes[:] = np.where(spins * blocks[block_of] > 0, 1, self.down)


@kernel
def _block_weights(weights: Array, spins: Floats, block_of: Indices, count: int) -> Floats:
    """The sum of w s s between each two blocks."""
    size = len(spins)
    between, pulls = np.zeros((count, count)), np.zeros(size)
    for block in range(count):
        for site in range(size):
            if block_of[site] == block:
                spin = spins[site]
                for other in range(size):
                    pulls[other] += spin * weights[site, other]
        for other in range(size):
            between[block, block_of[other]] += pulls[other] * spins[other]
            pulls[other] = 0.0
    return between
