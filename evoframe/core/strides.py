"""A stride is many steps of one population in one call of a kernel, which calls a compiled objective itself.

Operators that can take one run the same kernels as in a single step, in the same order and with the same
seeds. So a run does not depend on which of its steps were taken in strides.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.core.context import Context
from evoframe.core.operators import Selection, Survival


class Stride(NamedTuple):
    """What the operators' kernel works on. The fields are those of a `SurvivalPool`, for the step in hand."""

    parents: Genomes
    children: Genomes  # as many as the parents
    lineage: Indices
    scores: Floats
    survivors: Indices  # in rising order, none twice
    seeds: Array  # a row for each step, with one for the mutation and one for the survival
    books: Any  # the engine's own; see `engine.strides.steps`


class Strider(ABC):
    """A mutation that can take strides, together with a selection and a survival that it knows."""

    @abstractmethod
    def strides_with(self, selection: Selection, survival: Survival) -> bool:
        """Whether it has a kernel for these."""

    @abstractmethod
    def stride(self, stride: Stride, survival: Survival, context: Context) -> None:
        """Take steps until the engine's books say to stop, or none if the operators are not ready."""
