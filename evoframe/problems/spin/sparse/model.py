"""A model that is stored as lists of bonds."""

import numpy as np

from evoframe.compute.arrays import Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.problems.spin.model import Clustering, IsingModel
from evoframe.problems.spin.rows import Rows
from evoframe.problems.spin.sparse.climbing import climb_rows
from evoframe.problems.spin.sparse.graph import Graph
from evoframe.problems.spin.sparse.multispin import blocks, width_for
from evoframe.problems.spin.sparse.renormalisation import recombine
from evoframe.problems.spin.sparse.sweeps import SweepGraph, sweep_blocks, sweep_graph, thresholds


class SparseModel(IsingModel):
    def __init__(self, graph: Graph, down: int, slack: float) -> None:
        super().__init__(Rows(*graph[:3]), 1.0, graph.fields, down, slack)
        self.graph = graph
        self._sweep_graphs: dict[float, SweepGraph] = {}

    def prepare_sweeps(self, hubs: float) -> None:
        self.sweep_graph(hubs)

    def sweep_graph(self, hubs: float) -> SweepGraph:
        if hubs not in self._sweep_graphs:
            self._sweep_graphs[hubs] = sweep_graph(self.graph, self.warmth(hubs))
        return self._sweep_graphs[hubs]

    def sweep(
        self,
        genomes: Genomes,
        temperature: float,
        hubs: float,
        sweeps: int,
        seed: np.uint64,
        threads: Threads,
    ) -> float:
        model, width = self.sweep_graph(hubs), width_for(len(genomes), threads.count)
        entries = len(model.neighbours) + 3 * self.size
        work = max(len(genomes), 32) * (sweeps + 4.0) * entries * model.floors.itemsize / 100
        arguments = (self.down, thresholds(model, temperature), sweeps, seed, width, threads.halt)
        threads.share(sweep_blocks, blocks(len(genomes), width), model, genomes, *arguments, work=work)
        return work

    def climb(
        self, genomes: Genomes, patience: int, origins: tuple[Genomes, Indices] | None, threads: Threads
    ) -> float:
        parents, lineage = origins or (genomes, np.empty(0, np.int64))
        settings = (self.down, patience, self.slack, threads.halt)
        work = (3.0 + 5 * patience) * len(genomes) * (len(self.graph.neighbours) + self.size)
        threads.share(climb_rows, len(genomes), self.graph, genomes, parents, lineage, *settings, work=work)
        return work

    def recombine(
        self, genomes: Genomes, families: Indices, children: Genomes, settings: Clustering, threads: Threads
    ) -> float:
        work = 30.0 * len(children) * len(self.graph.neighbours)
        arguments = (genomes, families, children, self.down, *settings, self.slack, threads.halt)
        threads.share(recombine, len(children), self.graph, *arguments, work=work)
        return work
