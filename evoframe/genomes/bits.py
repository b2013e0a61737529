"""Genomes whose genes take one of two values."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.core.space import Space
from evoframe.errors import InputError, short_repr
from evoframe.genomes.distances import mismatches
from evoframe.genomes.given import MOST_GENES, first_fault, keywords, number_table


class TwoValued(Space):
    """Each gene is 1 or `off`, and is stored in a byte."""

    dtype = np.int8
    traits = ("positional", "alike", "two_valued")
    off: ClassVar[int]

    size: int = Field(ge=1, le=MOST_GENES, description="The number of genes.")

    @property
    def genes(self) -> int:
        return self.size

    def sample(self, count: int, rng: np.random.Generator) -> Genomes:
        total = count * self.size
        packed = rng.integers(0, 256, -(-total // 8), np.uint8)
        genomes = np.unpackbits(packed, count=total).view(np.int8).reshape(count, self.size)
        if self.off:
            genomes *= 1 - self.off
            genomes += self.off
        return genomes

    def decode(self, genomes: Genomes) -> Array:
        return genomes.astype(np.int64)

    def encode(self, decoded: Any) -> Genomes:
        table = number_table(decoded, self.size)
        if fault := first_fault((table == 1) | (table == self.off)):
            row, gene = fault
            raise InputError(
                f"gene {gene} of genome {row} must be {self.off} or 1, got {short_repr(table[fault])}"
            )
        return table.astype(np.int8, order="C")

    def distances(self, first: Genomes, second: Genomes) -> Floats:
        return mismatches(first, second)

    def defaults(self) -> dict[str, Any]:
        return {
            "population": 100,
            "selection": {"name": "tournament", "size": 2},
            "crossover": "uniform",
            "mutation": "flip",
            "survival": "plus",
        }


class Binary(TwoValued):
    """A string of bits. The objective gets an array of 0 and 1."""

    name = "binary"
    off = 0

    def __init__(self, size: int | None = None, **given: Any) -> None:
        super().__init__(**keywords(size=size), **given)


class Spin(TwoValued):
    """A string of spins. The objective gets an array of -1 and 1."""

    name = "spin"
    off = -1

    def __init__(self, size: int | None = None, **given: Any) -> None:
        super().__init__(**keywords(size=size), **given)
