"""Test functions of real numbers. Each is minimised, and its least value is 0."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.genomes.given import MOST_GENES
from evoframe.genomes.numbers import Real
from evoframe.io.limits import require_memory
from evoframe.problems.functions.formula import Formula


class Continuous(ProblemSettings):
    """A function of each gene's offset from the optimum, in a cube around the origin."""

    reach: ClassVar[float]  # half the cube's side
    usual_optimum: ClassVar[float] = 0.0

    size: int = Field(30, ge=1, le=MOST_GENES, description="The number of genes.")
    shift_seed: int | None = Field(
        None,
        ge=0,
        description="Move the optimum to a random point, drawn with this seed, away from the bounds.",
    )

    @abstractmethod
    def formula(self) -> Callable[..., None]:
        """The kernel."""

    def optimum(self) -> Floats:
        """The genome whose value is 0."""
        if self.shift_seed is None:
            return np.full(self.size, self.usual_optimum)
        # A spawned stream, or a run with the same seed would draw the optimum's image as its first genome.
        rng = np.random.default_rng(self.shift_seed).spawn(1)[0]
        return rng.uniform(-0.8 * self.reach, 0.8 * self.reach, self.size)

    def build(self) -> Problem:
        require_memory(8 * self.size, f"{self.name} with {self.size} genes")
        space = Real(-self.reach, self.reach, self.size)
        return Formula(space, (False,), self.formula(), self.optimum(), cost=8.0)


class Sphere(Continuous):
    """Minimise the sum of squares, on ±5.12: a single smooth bowl."""

    name = "sphere"
    reach = 5.12

    def formula(self) -> Callable[..., None]:
        return _sphere


class Rastrigin(Continuous):
    """Minimise Rastrigin's function, on ±5.12: a bowl with a local minimum near every whole point."""

    name = "rastrigin"
    reach = 5.12

    def formula(self) -> Callable[..., None]:
        return _rastrigin


class Rosenbrock(Continuous):
    """Minimise Rosenbrock's function, on ±2.048: a long, curved and nearly flat valley."""

    name = "rosenbrock"
    reach = 2.048
    usual_optimum = 1.0

    size: int = Field(30, ge=2, le=MOST_GENES, description="The number of genes.")

    def formula(self) -> Callable[..., None]:
        return _rosenbrock


class Ackley(Continuous):
    """Minimise Ackley's function, on ±32.768: a rippled plain with one deep funnel."""

    name = "ackley"
    reach = 32.768

    def formula(self) -> Callable[..., None]:
        return _ackley


class Griewank(Continuous):
    """Minimise Griewank's function, on ±600: a wide bowl with ripples that couple the genes."""

    name = "griewank"
    reach = 600.0

    def formula(self) -> Callable[..., None]:
        return _griewank


@kernel
def _sphere(optimum: Floats, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = 0.0
        for gene in range(len(optimum)):
            total += (genomes[row, gene] - optimum[gene]) ** 2
        values[row, 0] = total


@kernel
def _rastrigin(optimum: Floats, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = 0.0
        for gene in range(len(optimum)):
            x = genomes[row, gene] - optimum[gene]
            total += x * x + 10 * (1 - math.cos(2 * math.pi * x))
        values[row, 0] = total


@kernel
def _rosenbrock(optimum: Floats, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = 0.0
        for gene in range(1, len(optimum)):
            x, y = genomes[row, gene - 1] - optimum[gene - 1] + 1, genomes[row, gene] - optimum[gene] + 1
            total += 100 * (y - x * x) ** 2 + (1 - x) ** 2
        values[row, 0] = total


@kernel
def _ackley(optimum: Floats, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        squares = ripples = 0.0
        for gene in range(len(optimum)):
            x = genomes[row, gene] - optimum[gene]
            squares += x * x
            ripples += math.cos(2 * math.pi * x)
        funnel = -20 * math.expm1(-0.2 * math.sqrt(squares / len(optimum)))
        values[row, 0] = funnel - math.e * math.expm1(ripples / len(optimum) - 1)


@kernel
def _griewank(optimum: Floats, genomes: Genomes, values: Floats, start: int, stop: int) -> None:
    for row in range(start, stop):
        squares, ripples = 0.0, 1.0
        for gene in range(len(optimum)):
            x = genomes[row, gene] - optimum[gene]
            squares += x * x
            ripples *= math.cos(x / math.sqrt(gene + 1))
        values[row, 0] = squares / 4000 + (1 - ripples)
