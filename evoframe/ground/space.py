"""What the engine needs from a kind of genome."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from evoframe.ground.arrays import Floats, Genomes
from evoframe.ground.declarations import Declared


class Space(Declared):
    """A search space. Genomes are stored in a compact form; users only ever see decoded copies."""

    role: ClassVar[str] = "genome"
    dtype: ClassVar[type[np.generic]]

    @property
    @abstractmethod
    def genes(self) -> int:
        """The length of a stored genome."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> Genomes:
        """Uniformly random genomes."""

    @abstractmethod
    def decode(self, genomes: Genomes) -> Any:
        """A fresh copy in the user's terms, in a wide dtype; item `i` of it is genome `i`."""

    @abstractmethod
    def encode(self, decoded: Any) -> Genomes:
        """The inverse of `decode`. Anything outside the space is an `InputError` that names the gene."""

    @abstractmethod
    def distances(self, first: Genomes, second: Genomes) -> Floats:
        """How unlike each row is to its counterpart, from 0 to 1."""

    @abstractmethod
    def defaults(self) -> dict[str, Any]:
        """Settings that suit this space, as YAML would give them."""


def genome_bytes(space: Space) -> int:
    """The size of one stored genome."""
    return space.genes * np.dtype(space.dtype).itemsize
