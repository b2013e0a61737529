"""What the spin operators need from a model, however it is stored."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.problems.spin.local_fields.bits import BitModel, bit_model
from evoframe.problems.spin.rows import Rows

UNTIL_STILL = 2**62  # sweeps, for a descent
_MOST_WARMTH = 16.0  # and its inverse is the least


class Clustering(NamedTuple):
    """The settings of cluster crossover."""

    shrink: float
    patience: int


def families_in(pool: Indices, parents: int, rng: np.random.Generator) -> Indices:
    """For each place in a shuffled pool, its member and then the mates."""
    offsets = np.append(
        0, 1 + rng.permutation(len(pool) - 1)[: parents - 1]
    )  # distinct, and so are the mates
    return np.stack([np.roll(pool, -offset) for offset in offsets], axis=1)


class IsingModel(ABC):
    """H = -sum(J s s) - sum(h s), with J = `factor` × `rows`.

    Its searches change genomes in place, and return their work as a rough count of ns that the clock has no
    part in.
    """

    def __init__(self, rows: Rows, factor: float, fields: Floats, down: int, slack: float) -> None:
        self.rows, self.factor, self.fields, self.size = rows, factor, fields, len(fields)
        self.searched: Indices | slice = slice(None)  # the genes that stand for its spins
        self.down = down  # the gene that is not 1
        self.slack = slack  # how much of a sum of couplings may be rounding

    @abstractmethod
    def prepare_sweeps(self, hubs: float) -> None:
        """Make now what `sweep` needs, so that a run's time does not go into it."""

    @abstractmethod
    def sweep(
        self,
        genomes: Genomes,
        temperature: float,
        hubs: float,
        sweeps: int,
        seed: np.uint64,
        threads: Threads,
    ) -> float:
        """Metropolis sweeps, with each site's temperature times `warmth(hubs)`."""

    @abstractmethod
    def climb(
        self, genomes: Genomes, patience: int, origins: tuple[Genomes, Indices] | None, threads: Threads
    ) -> float:
        """Kernighan-Lin search; without patience, descent. `origins` are local optima that they came from."""

    @abstractmethod
    def recombine(
        self, genomes: Genomes, families: Indices, children: Genomes, settings: Clustering, threads: Threads
    ) -> float:
        """Each child starts as its first parent. A row of `families` lists its parents, that one first."""

    @cached_property
    def site_scales(self) -> Floats:
        """The size of each spin's local field in a random state: sqrt(sum of J^2)."""
        weights = self.rows.weights
        # Dividing by the largest keeps the squares within range.
        largest = max(-float(weights.min(initial=0)), float(weights.max(initial=0))) or 1.0
        squares = self.rows.reduced(np.add, lambda _row, _column, weight: np.square(weight / largest))
        return np.sqrt(squares) * (abs(self.factor) * largest)

    @cached_property
    def scale(self) -> float:
        """The size of a typical local field."""
        scales = self.site_scales[self.site_scales > 0]
        return float(scales.mean() if len(scales) else np.abs(self.fields).max(initial=0)) or 1.0

    def warmth(self, hubs: float) -> Floats:
        """The factor on each site's temperature."""
        return np.clip(self.site_scales / self.scale, 1 / _MOST_WARMTH, _MOST_WARMTH) ** hubs

    @cached_property
    def linear(self) -> Floats:
        """With x = (1 + s) / 2, H is a constant plus sum(`linear` x) - 4 sum(J x x)."""
        return 2 * (
            self.factor * self.rows.reduced(np.add, lambda _row, _column, weight: weight) - self.fields
        )

    @cached_property
    def rounded_bits(self) -> BitModel:
        return bit_model(self.rows, -4 * self.factor, self.linear, exact=False)

    @cached_property
    def exact_bits(self) -> BitModel:
        rounded = self.rounded_bits
        return (
            rounded if rounded.is_exact else bit_model(self.rows, -4 * self.factor, self.linear, exact=True)
        )
