"""Crossovers that make new numbers from those of two parents."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, next_uniform
from evoframe.core.problem import Problem
from evoframe.genomes.box import CHOICE, box_of, settle
from evoframe.operators.crossover.pairs import PairCrossover, begin_pair


class NumericCrossover(PairCrossover):
    needs = "bounded"
    cost = 8.0


class SimulatedBinary(NumericCrossover):
    """Simulated binary crossover (Deb and Agrawal, 1995): children lie near their parents, about their mean.

    Half of the genes take part, and those go to either child. A value beyond a bound is set on the bound,
    whole numbers are rounded, and choices are only exchanged.
    """

    name = "sbx"

    eta: float = Field(15.0, ge=0, description="The larger it is, the nearer children stay to their parents.")

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _simulated_binary, *box_of(problem.space), 1 / (self.eta + 1)


class Blend(NumericCrossover):
    """BLX-α (Eshelman and Schaffer, 1993): each gene is drawn from the widened range between the parents'.

    A value beyond a bound is set on the bound, whole numbers are rounded, and choices are only exchanged.
    """

    name = "blend"

    alpha: float = Field(
        0.5, ge=0, le=100, description="How far the range reaches past each parent, as a share of their gap."
    )

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _blend, *box_of(problem.space), self.alpha


@kernel
def _simulated_binary(
    lows: Floats,
    highs: Floats,
    kinds: Array,
    exponent: float,
    children: Genomes,
    rate: float,
    seed: np.uint64,
    start: int,
    stop: int,
) -> None:
    taking_part = np.empty(children.shape[1], np.int64)
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        first, second, count = children[2 * pair], children[2 * pair + 1], 0
        # Genes are listed without a branch, which would be mispredicted on every other toss.
        for gene in range(len(first) if crossed else 0):
            state, toss = next_bits(state)
            taking_part[count] = gene
            count += (toss & np.uint64(1) == 0) & (first[gene] != second[gene])
        for gene in taking_part[:count]:
            state, tosses = next_bits(state)
            state, uniform = next_uniform(state)
            spread = (1.0 - uniform) ** (exponent * _sign(tosses, 1)) if kinds[gene] != CHOICE else 1.0
            shift = (second[gene] - first[gene]) * (0.5 + 0.5 * _sign(tosses, 2) * spread)
            first[gene] = settle(first[gene] + shift, lows[gene], highs[gene], kinds[gene])
            second[gene] = settle(second[gene] - shift, lows[gene], highs[gene], kinds[gene])


@kernel
def _sign(tosses: np.uint64, bit: int) -> int:
    return 1 - 2 * int((np.int64(tosses) >> bit) & 1)


@kernel
def _blend(
    lows: Floats,
    highs: Floats,
    kinds: Array,
    alpha: float,
    children: Genomes,
    rate: float,
    seed: np.uint64,
    start: int,
    stop: int,
) -> None:
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        for gene in range(children.shape[1] if crossed else 0):
            one, other = children[2 * pair, gene], children[2 * pair + 1, gene]
            state, uniform = next_uniform(state)
            share = np.rint(uniform) if kinds[gene] == CHOICE else uniform * (1 + 2 * alpha) - alpha
            shift = (other - one) * share
            children[2 * pair, gene] = settle(one + shift, lows[gene], highs[gene], kinds[gene])
            children[2 * pair + 1, gene] = settle(other - shift, lows[gene], highs[gene], kinds[gene])
