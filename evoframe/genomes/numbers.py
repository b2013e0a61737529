"""Genomes of numbers between bounds."""

import math
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from evoframe.compute.arrays import Array, Floats, Genomes, Mask
from evoframe.errors import InputError, short_repr, wrong
from evoframe.genomes.box import CONTINUOUS, WHOLE, Bounded, Box
from evoframe.genomes.given import MOST_GENES, first_fault, keywords, listed, number_table

_LARGEST_WHOLE = 10**15  # operators work in float64, which holds every whole number to 9e15


def _one_or_each(bound: Any) -> Any:
    """A bound for all genes, or a tuple with one for each."""
    bound = bound.tolist() if isinstance(bound, np.ndarray) else bound
    if isinstance(bound, str) or not hasattr(bound, "__len__"):
        return bound
    bounds = listed(bound)
    for gene, value in enumerate(bounds):
        if isinstance(value, bool) or not _is_finite(value):
            raise ValueError(f"must be a finite number for gene {gene}, got {short_repr(value)}")
    return bounds


def _is_finite(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except (TypeError, OverflowError):
        return False


class Numbers(Bounded):
    """Genes of one kind, with bounds given once or gene by gene."""

    kind: ClassVar[int]
    noun: ClassVar[str]

    low: Any
    high: Any
    size: int | None = Field(
        None,
        ge=1,
        le=MOST_GENES,
        description="The number of genes. By default, as many as there are bounds.",
    )

    @property
    def genes(self) -> int:
        return self.size or next((len(b) for b in (self.low, self.high) if isinstance(b, tuple)), 1)

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        for key, bound in (("low", self.low), ("high", self.high)):
            if isinstance(bound, tuple) and len(bound) != self.genes:
                raise wrong(
                    key, f"must be one number, or one for each of {self.genes} genes, got {len(bound)}"
                )
        for gene, (low, high) in enumerate(
            np.broadcast(np.array(self.low, object), np.array(self.high, object))
        ):
            place = f" for gene {gene}" if tuple in (type(self.low), type(self.high)) else ""
            if low > high:
                raise wrong("high", f"must be at least low ({low}){place}, got {high}")
            self._check_range(low, high, place)
        return self

    def _check_range(self, low: float, high: float, place: str) -> None:
        if not math.isfinite(high - low):
            raise wrong("high", f"must be less than 1.7e308 above low ({low}){place}, got {high}")

    def bounds(self) -> tuple[Floats, Floats]:
        """Each gene's bounds, in the user's terms."""
        return np.full(self.genes, self.low, float), np.full(self.genes, self.high, float)

    def make_box(self) -> Box:
        return Box(*self.bounds(), np.full(self.genes, self.kind, np.int8))

    def holds(self, table: Array) -> Mask:
        """Which of these genes, in the user's terms, belong to the space."""
        lows, highs = self.bounds()
        with np.errstate(invalid="ignore"):
            inside = (table >= lows) & (table <= highs)
            return np.asarray(inside & (table % 1 == 0) if self.kind == WHOLE else inside, bool)

    def expected(self, gene: int) -> str:
        """What a gene may be, in words."""
        low, high = (bound[gene] if isinstance(bound, tuple) else bound for bound in (self.low, self.high))
        return f"{self.noun} between {low} and {high}"

    def decode(self, genomes: Genomes) -> Array:
        return genomes.astype(self.dtype)

    def encode(self, decoded: Any) -> Genomes:
        table = number_table(decoded, self.genes)
        if fault := first_fault(self.holds(table)):
            row, gene = fault
            value = short_repr(table[fault])
            raise InputError(f"gene {gene} of genome {row} must be {self.expected(gene)}, got {value}")
        return table.astype(self.dtype, order="C")


class Integer(Numbers):
    """Whole numbers between two bounds, both included. The objective gets an int64 array."""

    name = "integer"
    dtype = np.int64
    traits = ("positional", "alike", "bounded", "numeric", "whole")
    kind = WHOLE
    noun = "a whole number"

    low: Annotated[int | tuple[int, ...], BeforeValidator(_one_or_each)] = Field(
        description="The least value: one for all genes, or a list with one for each."
    )
    high: Annotated[int | tuple[int, ...], BeforeValidator(_one_or_each)] = Field(
        description="The greatest value, which is included: one for all genes, or a list with one for each."
    )

    def __init__(self, low: Any = None, high: Any = None, size: int | None = None, **given: Any) -> None:
        super().__init__(**keywords(low=low, high=high, size=size), **given)

    def _check_range(self, low: float, high: float, place: str) -> None:
        for key, bound in (("low", low), ("high", high)):
            if abs(bound) > _LARGEST_WHOLE:
                raise wrong(key, f"must be between -1e15 and 1e15{place}, got {short_repr(bound)}")


class Real(Numbers):
    """Real numbers between two bounds, both included. The objective gets a float64 array."""

    name = "real"
    dtype = np.float64
    traits = ("positional", "alike", "bounded", "numeric")
    kind = CONTINUOUS
    noun = "a number"

    low: Annotated[float | tuple[float, ...], BeforeValidator(_one_or_each)] = Field(
        description="The least value: one for all genes, or a list with one for each."
    )
    high: Annotated[float | tuple[float, ...], BeforeValidator(_one_or_each)] = Field(
        description="The greatest value: one for all genes, or a list with one for each."
    )
    log: bool = Field(False, description="Search on a log scale, so that every decade gets equal attention.")

    def __init__(self, low: Any = None, high: Any = None, size: int | None = None, **given: Any) -> None:
        super().__init__(**keywords(low=low, high=high, size=size), **given)

    def _check_range(self, low: float, high: float, place: str) -> None:
        super()._check_range(low, high, place)
        if self.log and low <= 0:
            raise wrong("low", f"must be above 0 on a log scale{place}, got {low}")

    def make_box(self) -> Box:
        box = super().make_box()
        return Box(np.log(box.lows), np.log(box.highs), box.kinds) if self.log else box

    def decode(self, genomes: Genomes) -> Array:
        if not self.log:
            return genomes.copy()
        # exp(log(x)) can miss x by a rounding error, to either side.
        values = np.clip(np.exp(genomes), self.low, self.high)
        return np.where(
            genomes <= self.box.lows, self.low, np.where(genomes >= self.box.highs, self.high, values)
        )

    def encode(self, decoded: Any) -> Genomes:
        genomes = super().encode(decoded)
        return np.clip(np.log(genomes), self.box.lows, self.box.highs) if self.log else genomes
