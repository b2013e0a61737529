"""A genome as a part of a mixed one, whose rows hold all their parts side by side as float64."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.core.space import Space
from evoframe.errors import InputError, short_repr
from evoframe.genomes.bits import TwoValued
from evoframe.genomes.box import CHOICE, Box, box_of
from evoframe.genomes.choices import Choices
from evoframe.genomes.given import is_number
from evoframe.genomes.numbers import Numbers

_EXACT = 2**53  # float64 holds every whole number up to here


@dataclass(frozen=True, eq=False)
class Part:
    """A space, and the columns that it fills. Bits and spins are both stored as 0 and 1."""

    name: str
    space: Space
    columns: slice | Indices

    @property
    def is_scalar(self) -> bool:
        """Whether the objective gets one value for it, and not an array."""
        return (
            isinstance(self.space, Numbers | Choices)
            and self.space.genes == 1
            and not isinstance(self.space.size, tuple)
        )

    @property
    def fits_a_box(self) -> bool:
        return self.space.has("bounded") or self.space.has("two_valued")

    def box(self) -> Box:
        if self.space.has("bounded"):
            return Box(*box_of(self.space))
        genes = self.space.genes
        return Box(np.zeros(genes), np.ones(genes), np.full(genes, CHOICE, np.int8))

    def read(self, genomes: Genomes) -> Genomes:
        """A copy of this part of mixed genomes, as its own space stores it."""
        own = genomes[:, self.columns]
        if self.space.has("two_valued"):
            own = np.where(own, 1, cast(TwoValued, self.space).off)
        return own.astype(self.space.dtype, order="C")

    def write(self, genomes: Genomes, own: Genomes) -> None:
        """The inverse of `read`."""
        may_be_large = own.dtype.kind in "iu" and own.itemsize == 8 and not self.fits_a_box and own.size
        if may_be_large and (largest := max(int(own.max()), -int(own.min()))) > _EXACT:
            raise InputError(f"part {self.name!r} must store whole numbers up to 2**53, got {largest}")
        genomes[:, self.columns] = own == 1 if self.space.has("two_valued") else own

    def decode(self, genomes: Genomes) -> Any:
        """This part of each mixed genome, as the objective gets it."""
        if not self.is_scalar:
            return self.space.decode(self.read(genomes))
        if isinstance(self.space, Choices):  # each as it was given, whatever the types of the others
            return [self.space.choices[position] for position in self.read(genomes)[:, 0].tolist()]
        return np.ravel(self.space.decode(self.read(genomes))).tolist()

    def encode(self, values: list[Any]) -> Genomes:
        """The inverse of `decode`, up to `write`."""
        if self.is_scalar and isinstance(self.space, Choices):
            positions = [self.space.labels.position(each, self.name, row) for row, each in enumerate(values)]
            return np.array(positions, np.int64).reshape(-1, 1)
        if self.is_scalar and isinstance(self.space, Numbers):
            self._require_numbers(values, self.space)
            values = [[value] for value in values]
        try:
            return self.space.encode(values)
        except InputError as error:
            raise InputError(f"in part {self.name!r}, {error}") from error

    def _require_numbers(self, values: list[Any], space: Numbers) -> None:
        numbers: Floats = np.array([[value if is_number(value) else np.nan] for value in values])
        for row in np.flatnonzero(~space.holds(numbers.reshape(-1, 1)))[:1]:
            got = short_repr(values[row])
            raise InputError(f"gene {self.name!r} of genome {row} must be {space.expected(0)}, got {got}")
