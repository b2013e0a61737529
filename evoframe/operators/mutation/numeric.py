"""Mutations of numbers and choices. A struck choice always becomes another one, at random."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_uniform
from evoframe.core.problem import Problem
from evoframe.core.space import Trait
from evoframe.genomes.box import CHOICE, CONTINUOUS, WHOLE, box_of, settle
from evoframe.operators.mutation.genewise import GenewiseMutation, begin_block, next_struck

_GAUSSIAN, _POLYNOMIAL, _CREEP, _RESET = range(4)


class NumericMutation(GenewiseMutation):
    needs: ClassVar[Trait] = "bounded"


class GaussianMutation(NumericMutation):
    """A gene takes a normally distributed step.

    It stops at a bound. A whole number moves by at least 1, and a choice becomes another one.
    """

    name = "gaussian"

    sigma: float = Field(
        0.1, gt=0, le=100, description="The step's deviation, as a share of the gene's range."
    )

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _move, *box_of(problem.space), _GAUSSIAN, self.sigma


class PolynomialMutation(NumericMutation):
    """Polynomial mutation (Deb and Goyal, 1996): most steps are short, and a few span the gene's range.

    A gene stops at a bound. A whole number moves by at least 1, and a choice becomes another one.
    """

    name = "polynomial"

    eta: float = Field(20.0, ge=0, description="The mean step is 1 / (eta + 2) of the gene's range.")

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _move, *box_of(problem.space), _POLYNOMIAL, 1 / (self.eta + 1)


class Creep(NumericMutation):
    """A whole number moves a little up or down, and stops at a bound."""

    name = "creep"
    needs = "whole"

    step: int = Field(1, ge=1, le=10**15, description="The longest step; every shorter one is as likely.")

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _move, *box_of(problem.space), _CREEP, float(self.step)


class Reset(NumericMutation):
    """A gene takes any other value in its range, with equal chance. It suits integers used as labels."""

    name = "reset"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], *tuple[Any, ...]]:
        return _move, *box_of(problem.space), _RESET, 0.0


@kernel
def _move(
    lows: Floats,
    highs: Floats,
    kinds: Array,
    law: int,
    parameter: float,
    genomes: Genomes,
    log_miss: float,
    seed: np.uint64,
    start: int,
    stop: int,
) -> None:
    for block in range(start, stop):
        state, struck, end = begin_block(genomes, block, log_miss, seed)
        while struck < end:
            row, gene = divmod(struck, genomes.shape[1])
            value, low, high, kind = float(genomes[row, gene]), lows[gene], highs[gene], kinds[gene]
            if law != _RESET and kind != CHOICE:
                state, step = _next_step(state, law, parameter, high - low)
                value += math.copysign(max(abs(step), 1.0), step) if kind == WHOLE else step
            elif kind == CONTINUOUS:
                state, uniform = next_uniform(state)
                value = low + uniform * (high - low)
            else:
                state, other = next_below(state, int(high - low))
                value = low + other + (low + other >= value)
            genomes[row, gene] = settle(value, low, high, kind)
            state, struck = next_struck(state, struck, log_miss)


@kernel
def _next_step(state: np.uint64, law: int, parameter: float, span: float) -> tuple[np.uint64, float]:
    state, length = next_uniform(state)
    state, direction = next_uniform(state)
    if law == _GAUSSIAN:  # by the Box-Muller transform
        normal = math.sqrt(-2.0 * math.log(1.0 - length)) * math.cos(math.pi * direction)
        return state, span * (parameter * normal)
    length = span * (1.0 - length**parameter) if law == _POLYNOMIAL else 1.0 + int(length * parameter)
    return state, math.copysign(length, direction - 0.5)
