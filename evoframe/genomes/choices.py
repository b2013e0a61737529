"""Genomes whose genes each take one of a list of choices, and are stored as its position."""

from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from evoframe.compute.arrays import Array, Genomes
from evoframe.core.space import Trait
from evoframe.genomes.box import CHOICE, WHOLE, Bounded, Box
from evoframe.genomes.given import genome_list, keywords, require_length
from evoframe.genomes.labels import Labels, distinct
from evoframe.genomes.shapes import SIZE, Shaped, Size


class Choices(Shaped, Bounded):
    """Choices without an order: what a plain list in `Mixed` stands for."""

    dtype = np.int64
    traits: ClassVar[tuple[Trait, ...]] = ("positional", "alike", "bounded", "whole")
    kind: ClassVar[int] = CHOICE

    choices: tuple[Any, ...]
    size: Size = Field(default=1, description=SIZE)

    @property
    def labels(self) -> Labels:
        return self._labels

    @cached_property
    def _labels(self) -> Labels:
        """Whole numbers among floats, as in `[0, 0.5, 1]`, still make an array of floats."""
        are_floats = {type(choice) for choice in self.choices} == {int, float} and all(
            abs(choice) <= 2**53 for choice in self.choices if type(choice) is int
        )
        return Labels([*map(float, self.choices)] if are_floats else self.choices)

    def make_box(self) -> Box:
        highs = np.full(self.genes, len(self.choices) - 1.0)
        return Box(np.zeros(self.genes), highs, np.full(self.genes, self.kind, np.int8))

    def decode(self, genomes: Genomes) -> Array:
        return self.in_shape(self.labels.array[genomes])

    def encode(self, decoded: Any) -> Genomes:
        rows = genome_list(self.flattened(decoded))
        genomes = np.empty((len(rows), self.genes), np.int64)
        for row, genome in enumerate(rows):
            require_length(genome, row, self.genes)
            genomes[row] = [self.labels.position(choice, gene, row) for gene, choice in enumerate(genome)]
        return genomes


class Categorical(Choices):
    """Labels without an order, such as shifts, colours or bins. The objective gets an array of them.

    Args:
        choices: The values of a gene. They need not be numbers.
        size: The number of genes, or the shape of their array.

    Example:
        >>> import evoframe as ef
        >>> week = ef.Categorical(["off", "early", "late"], size=(2, 3))
        >>> cost = lambda roster: (roster[0] != "early").sum() + (roster[1] != "off").sum()
        >>> ef.minimize(cost, week, seed=1).best_genome.tolist()
        [['early', 'early', 'early'], ['off', 'off', 'off']]
    """

    name = "categorical"

    choices: Annotated[tuple[Any, ...], BeforeValidator(distinct)] = Field(
        description="The values of a gene. They need not be numbers."
    )

    def __init__(self, choices: Any = None, size: Size | None = None, **given: Any) -> None:
        super().__init__(**keywords(choices=choices, size=size), **given)


class Ordinal(Choices):
    """Choices in an order, so that neighbours are alike. The objective gets an array of them.

    Args:
        choices: The values of a gene, in their order. They need not be numbers.
        size: The number of genes, or the shape of their array.

    Example:
        >>> import evoframe as ef
        >>> widths = ef.Ordinal([16, 32, 64], size=2)
        >>> ef.minimize(lambda x: abs(x - [30, 70]).sum(), widths, seed=1).best_genome
        array([32, 64])
    """

    name = "ordinal"
    kind = WHOLE

    choices: Annotated[tuple[Any, ...], BeforeValidator(distinct)] = Field(
        description="The values of a gene, in their order. They need not be numbers."
    )

    def __init__(self, choices: Any = None, size: Size | None = None, **given: Any) -> None:
        super().__init__(**keywords(choices=choices, size=size), **given)
