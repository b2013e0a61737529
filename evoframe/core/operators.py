"""The roles that an operator can play, and what it is told about the run."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.core.declarations import Declared
from evoframe.core.problem import Problem
from evoframe.core.space import Trait


class Heat(NamedTuple):
    """What a schedule sets for one generation, in the units of the problem's value."""

    temperature: float  # for thermal operators; 0 when frozen
    beta: float  # Boltzmann selection weighs a score s by exp(beta * s)
    warming_up: bool  # only select and mutate, and let the children replace the population


@dataclass(frozen=True, slots=True)
class Context:
    """The run as an operator sees it. All randomness comes from `rng`."""

    problem: Problem
    rng: np.random.Generator
    threads: Threads
    heat: Heat | None = None  # None without a schedule
    effort: float = 1.0  # grows with each restart
    # For local search: the improved genomes that the children came from, and each child's row there.
    origins: tuple[Genomes, Indices] | None = None


class SurvivalPool(NamedTuple):
    """Parents and children competing to survive. An index counts parents first, then children."""

    parents: Genomes
    children: Genomes
    lineage: Indices  # each child's first parent
    scores: Floats  # of parents, then children
    outcomes: Floats  # likewise


class Operator(Declared):
    """Immutable settings with one method. Scores are larger-is-better, and -inf where a value was NaN."""

    needs: ClassVar[Trait | None] = None  # of a genome

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        """Whether it can work on this problem at all. One that cannot is refused up front."""
        return cls.needs is None or problem.space.has(cls.needs)

    def fitted(self, problem: Problem, population: int) -> Self:
        """A copy with the parameters that depend on the run filled in; `wrong(...)` if they cannot work."""
        return self


class Selection(Operator):
    role: ClassVar[str] = "selection"

    @abstractmethod
    def select(self, scores: Floats, count: int, context: Context) -> Indices:
        """`count` members for the mating pool, in random order."""


class Crossover(Operator):
    role: ClassVar[str] = "crossover"

    @abstractmethod
    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        """A new array of children. Child `i` descends from `genomes[pool[i]]` and mates from the pool.

        Operators on pairs mate `pool[i]` with `pool[i ^ 1]`, and an odd one out with `pool[0]`.
        """


class Mutation(Operator):
    role: ClassVar[str] = "mutation"

    @abstractmethod
    def mutate(self, genomes: Genomes, context: Context) -> None:
        """Change the children in place."""


class LocalSearch(Operator):
    role: ClassVar[str] = "local_search"

    @abstractmethod
    def improve(self, genomes: Genomes, context: Context) -> None:
        """Improve the children in place."""


class Survival(Operator):
    role: ClassVar[str] = "survival"

    def offspring_count(self, population: int) -> int:
        """How many children a generation makes."""
        return population

    def contenders(self, scores: Floats) -> Indices:
        """The parents that might survive, and so are worth scoring again when the objective is noisy."""
        return np.arange(len(scores))

    @abstractmethod
    def survive(self, pool: SurvivalPool, context: Context) -> Indices:
        """The next population, as many as there are parents, in any order."""


class Schedule(Operator):
    role: ClassVar[str] = "schedule"

    @abstractmethod
    def heat(self, age: int, effort: float) -> Heat:
        """The heat of a population that has bred `age` times since it began; `effort` stretches it."""
