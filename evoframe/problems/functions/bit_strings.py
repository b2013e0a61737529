"""Test functions of bits, all maximised."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.errors import wrong
from evoframe.genomes.bits import Binary
from evoframe.genomes.fingerprints import word_at
from evoframe.genomes.given import MOST_GENES
from evoframe.io.limits import require_memory
from evoframe.problems.functions.formula import Formula


class OneMax(ProblemSettings):
    """Maximise the number of ones in a string of bits."""

    name = "onemax"

    size: int = Field(
        100, ge=1, le=MOST_GENES, description="The number of bits, which is also the best value."
    )

    def build(self) -> Problem:
        return Formula(Binary(self.size), (True,), _count_ones, cost=0.05)


class Trap(ProblemSettings):
    """Maximise a sum of deceptive blocks (Deb and Goldberg, 1993).

    A block of k ones is worth k, and any other block is worth its zeros less one, so every small step leads
    away from the best.
    """

    name = "trap"

    size: int = Field(
        100, ge=1, le=MOST_GENES, description="The number of bits, which is also the best value."
    )
    k: int = Field(4, ge=1, description="The bits in a block.")

    @model_validator(mode="after")
    def _check_blocks(self) -> Self:
        if self.size % self.k:
            raise wrong("size", f"must be a multiple of k ({self.k}), got {self.size}")
        return self

    def build(self) -> Problem:
        return Formula(
            Binary(self.size), (True,), _sum_traps, self.k, cost=1.0, suits=_KEEP_BLOCKS | {"portfolio": True}
        )


class NkLandscape(ProblemSettings):
    """Maximise Kauffman's NK landscape: the mean of a random table for each bit, read at it and k others."""

    name = "nk"

    size: int = Field(100, ge=1, le=MOST_GENES, description="N, the number of bits.")
    k: int = Field(4, ge=0, le=30, description="How many other bits each table reads. More is more rugged.")
    adjacent: bool = Field(True, description="Those are the next k bits around a ring; if false, any k.")
    seed: int = Field(0, ge=0, description="Which landscape to generate.")

    @model_validator(mode="after")
    def _check_links(self) -> Self:
        if self.k >= self.size:
            raise wrong("k", f"must be below size ({self.size}), got {self.k}")
        return self

    def build(self) -> Problem:
        needed = 8 * self.size * (2 ** (self.k + 1) + 3 * (self.k + 1))
        require_memory(needed, f"an NK landscape with size {self.size} and k {self.k}")
        rng = np.random.default_rng(self.seed)
        tables = rng.random((self.size, 2 ** (self.k + 1)))
        offsets = np.tile(np.arange(self.k + 1), (self.size, 1))
        if not self.adjacent:
            for row in offsets:
                row[1:] = 1 + rng.choice(self.size - 1, self.k, replace=False)
        links = (np.arange(self.size)[:, None] + offsets) % self.size
        suits = _KEEP_BLOCKS if self.adjacent else {}
        return Formula(Binary(self.size), (True,), _read_tables, links, tables, cost=self.k + 2, suits=suits)


# Where neighbouring bits work together, cuts keep them together, and niches keep every good block alive.
_KEEP_BLOCKS: dict[str, Any] = {
    "population": 200,
    "selection": "random",
    "crossover": "two_point",
    "survival": "crowding",
}


@kernel
def _count_ones(genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    genes = genomes.shape[1]
    for row in range(start, stop):
        ones = 0
        for word in range(genes // 8):  # the product adds eight bytes up in the top one
            eight = word_at(genomes, row * genes + 8 * word)
            ones += int(np.int64((eight * np.uint64(0x0101010101010101)) >> np.uint64(56)))
        for gene in range(genes - genes % 8, genes):
            ones += genomes[row, gene]
        values[row, 0] = ones


@kernel
def _sum_traps(k: int, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = 0
        for block in range(0, genomes.shape[1], k):
            ones = 0
            for gene in range(block, block + k):
                ones += genomes[row, gene]
            total += k if ones == k else k - 1 - ones
        values[row, 0] = total


@kernel
def _read_tables(
    links: Array, tables: Floats, genomes: Genomes, values: Floats, start: int, stop: int
) -> None:
    for row in range(start, stop):
        total = 0.0
        for gene in range(len(links)):
            entry = 0
            for link in range(links.shape[1]):
                entry = 2 * entry + genomes[row, links[gene, link]]
            total += tables[gene, entry]
        values[row, 0] = total / len(links)
