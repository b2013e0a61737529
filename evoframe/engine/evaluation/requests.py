"""Genomes on their way to the objective, with the seeds for one that draws random numbers."""

from dataclasses import dataclass

from evoframe.compute.arrays import Genomes, Indices
from evoframe.core.problem import Seed
from evoframe.engine.state import State


@dataclass(slots=True)
class Request:
    """It can be sliced like an array, so a genome keeps its seed however the work is shared."""

    genomes: Genomes
    seeds: list[Seed] | None = None

    def __len__(self) -> int:
        return len(self.genomes)

    def __getitem__(self, rows: slice) -> "Request":
        return Request(self.genomes[rows], self.seeds and self.seeds[rows])


def seeded_request(state: State, genomes: Genomes, step: int, numbers: Indices) -> Request:
    """`step` and a genome's number must tell its evaluation from all the others of this state."""
    stream = state.rng.bit_generator.state["state"]["inc"]  # fixed by the seed, and unlike on each island
    return Request(genomes, [(stream, step, number) for number in numbers.tolist()])
