"""What the kinds of penalty share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.problems.spin.local_fields.bits import BitModel, bit_model
from evoframe.problems.spin.rows import Rows
from evoframe.problems.spin.thresholds import limits_at

Kind: TypeAlias = Literal["grid", "groups", "exclusions"]


class Bits(NamedTuple):
    """A model as sum(`linear` x) + sum(`scale` `rows` x x), where x is 1 for the gene `on`."""

    rows: Rows
    scale: float
    linear: Floats
    on: int
    off: int


class Moves(ABC):
    """Metropolis moves that keep some constraints. They work on the objective, without the penalty.

    Taking the penalty out leaves small numbers, and often few of them.
    """

    kind: ClassVar[Kind]

    def __init__(self, objective: Bits) -> None:
        self.objective = objective._replace(rows=objective.rows.compacted())

    @cached_property
    def model(self) -> BitModel:
        return bit_model(*self.objective[:3], exact=False)

    @cached_property
    def scale(self) -> float:
        """The size of a typical term of the objective."""
        rows, scale, linear, _, _ = self.objective
        pairs = abs(scale) * rows.reduced(np.maximum, lambda _one, _other, weight: np.abs(weight))
        return float(np.mean(pairs + np.abs(linear))) or 1.0

    @cached_property
    def coupling_range(self) -> tuple[int, int]:
        """The least and the greatest b. A move that is too costly even so needs no look-up."""
        ends = [self.model.step * int(end(self.model.weights, initial=0)) for end in (np.min, np.max)]
        return min(ends), max(ends)

    def sweep(
        self, genomes: Genomes, temperature: float, sweeps: int, seed: np.uint64, threads: Threads
    ) -> float:
        """At a temperature of 0, it makes moves that gain until there is none. Returns the work in ns."""
        counts = np.zeros((len(genomes), 2), np.int64)  # tries, and rows that were added
        kernel, layout = self._kernel()
        genes = self.objective.on, self.objective.off
        limits = limits_at(temperature, self.model.unit)
        guess = genomes.size * (3 + 0.05 * self.model.flip_time) * (sweeps + 5 if temperature else 10)
        arguments = (self.model, layout, genomes, genes, limits, sweeps, seed, counts, threads.halt)
        threads.share(kernel, len(genomes), *arguments, work=guess)
        tries, rows = counts.sum(axis=0).tolist()
        return float(2 * tries + rows * self.model.flip_time)

    @abstractmethod
    def describe(self) -> str:
        """What was found, in a few words."""

    @abstractmethod
    def _kernel(self) -> tuple[Callable[..., None], tuple[object, ...]]:
        """The kernel, and the layout of the constraints as it wants them."""
