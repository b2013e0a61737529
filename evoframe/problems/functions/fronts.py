"""Test functions with several objectives, all minimised."""

import math
from typing import ClassVar, Self

from pydantic import Field, model_validator

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.core.ranking import MOST_OBJECTIVES
from evoframe.errors import wrong
from evoframe.genomes.given import MOST_GENES
from evoframe.genomes.numbers import Real
from evoframe.io.limits import require_memory
from evoframe.problems.functions.formula import Formula


class Zdt(ProblemSettings):
    """The two-objective problems of Zitzler, Deb and Thiele (2000)."""

    number: ClassVar[int]

    size: int = Field(30, ge=2, le=MOST_GENES, description="The number of genes.")

    def space(self) -> Real:
        return Real(0, 1, self.size)

    def build(self) -> Problem:
        return Formula(self.space(), (False, False), _zdt, self.number, cost=3.0)


class Zdt1(Zdt):
    """Two objectives with a convex front (Zitzler, Deb and Thiele, 2000)."""

    name = "zdt1"
    number = 1


class Zdt2(Zdt):
    """Two objectives with a concave front (Zitzler, Deb and Thiele, 2000)."""

    name = "zdt2"
    number = 2


class Zdt3(Zdt):
    """Two objectives with a front in five pieces (Zitzler, Deb and Thiele, 2000)."""

    name = "zdt3"
    number = 3


class Zdt4(Zdt):
    """Two objectives with a convex front behind many false ones (Zitzler, Deb and Thiele, 2000)."""

    name = "zdt4"
    number = 4

    size: int = Field(10, ge=2, le=MOST_GENES, description="The number of genes.")

    def space(self) -> Real:
        require_memory(200 * self.size, f"zdt4 with {self.size} genes")
        return Real([0] + [-5] * (self.size - 1), [1] + [5] * (self.size - 1))


class Zdt6(Zdt):
    """Two objectives with a concave front that is hard to cover evenly (Zitzler, Deb and Thiele, 2000)."""

    name = "zdt6"
    number = 6

    size: int = Field(10, ge=2, le=MOST_GENES, description="The number of genes.")


class Dtlz2(ProblemSettings):
    """Any number of objectives, with a front on the unit sphere (Deb, Thiele, Laumanns and Zitzler, 2002)."""

    name = "dtlz2"

    size: int = Field(12, ge=2, le=MOST_GENES, description="The number of genes.")
    objectives: int = Field(3, ge=2, le=MOST_OBJECTIVES, description="The number of objectives.")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.size < self.objectives:
            raise wrong("size", f"must be at least objectives ({self.objectives}), got {self.size}")
        return self

    def build(self) -> Problem:
        return Formula(Real(0, 1, self.size), (False,) * self.objectives, _dtlz2, cost=5.0)


@kernel
def _zdt(number: int, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    others = genomes.shape[1] - 1
    for row in range(start, stop):
        first, total = genomes[row, 0], 0.0
        for gene in range(1, others + 1):
            x = genomes[row, gene]
            total += x * x + 10 - 10 * math.cos(4 * math.pi * x) if number == 4 else x
        if number == 6:
            first = 1 - math.exp(-4 * first) * math.sin(6 * math.pi * first) ** 6
            g = 1 + 9 * (total / others) ** 0.25
        else:
            g = 1 + (total if number == 4 else 9 * total / others)
        h = 1 - ((first / g) ** 2 if number == 2 or number == 6 else math.sqrt(first / g))
        if number == 3:
            h -= first / g * math.sin(10 * math.pi * first)
        values[row, 0], values[row, 1] = first, g * h


@kernel
def _dtlz2(genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    angles = values.shape[1] - 1
    for row in range(start, stop):
        radius = 1.0
        for gene in range(angles, genomes.shape[1]):
            radius += (genomes[row, gene] - 0.5) ** 2
        for gene in range(angles):
            values[row, angles - gene] = radius * math.sin(math.pi / 2 * genomes[row, gene])
            radius *= math.cos(math.pi / 2 * genomes[row, gene])
        values[row, 0] = radius
