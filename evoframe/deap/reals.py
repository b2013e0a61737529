"""Crossovers and mutations of real genes, in place."""

import array
import math
import operator
import random
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, next_uniform, stream
from evoframe.deap.chance import new_seed, struck
from evoframe.deap.genes import Individual, PerGene, as_list, bounds, overwrite, per_gene, side_by_side
from evoframe.errors import InputError, short_repr

_NUMBER = (float, int)


def cxBlend(ind1: Individual, ind2: Individual, alpha: float) -> tuple[Individual, Individual]:
    """Draw each gene from the range between the parents', widened on both sides by `alpha` times itself."""
    _cross(_blend, ind1, ind2, _not_negative("alpha", alpha))
    return ind1, ind2


def cxSimulatedBinary(ind1: Individual, ind2: Individual, eta: float) -> tuple[Individual, Individual]:
    """Simulated binary crossover (Deb and Agrawal, 1995). A large `eta` keeps children near their parents."""
    _cross(_simulated_binary, ind1, ind2, _not_negative("eta", eta) + 1)
    return ind1, ind2


def cxSimulatedBinaryBounded(
    ind1: Individual, ind2: Individual, eta: float, low: PerGene, up: PerGene
) -> tuple[Individual, Individual]:
    """NSGA-II's simulated binary crossover, on half of the genes. One outside its bounds is moved in."""
    size = min(len(ind1), len(ind2))
    lows, ups = bounds(low, up, size)
    limits = side_by_side(lows[:size], ups[:size], "d")
    _cross(_simulated_binary_within, ind1, ind2, _not_negative("eta", eta) + 1, limits[:size], limits[size:])
    return ind1, ind2


def mutGaussian(individual: Individual, mu: PerGene, sigma: PerGene, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, add a normal step of mean `mu` and deviation `sigma` to a gene."""
    _require_reals(individual)
    size = len(individual)
    means, deviations = per_gene("mu", mu, size), per_gene("sigma", sigma, size)
    for gene in struck(size, indpb):
        individual[gene] += random.gauss(means[gene], deviations[gene])
    return (individual,)


def mutPolynomialBounded(
    individual: Individual, eta: float, low: PerGene, up: PerGene, indpb: float
) -> tuple[Individual]:
    """NSGA-II's polynomial mutation, with probability `indpb` a gene. One outside its bounds is moved in."""
    _require_reals(individual)
    power = _not_negative("eta", eta) + 1
    lows, ups = bounds(low, up, len(individual))
    genes = as_list(individual)
    if genes and isinstance(low, _NUMBER) and isinstance(up, _NUMBER):
        strays = min(genes) < low or max(genes) > up
    else:
        strays = any(map(operator.lt, genes, lows)) or any(map(operator.gt, genes, ups))
    if strays:
        genes = list(map(min, map(max, genes, lows), ups))
        overwrite(individual, genes)
    for gene in struck(len(genes), indpb):
        value, least, most = genes[gene], lows[gene], ups[gene]
        if not math.isfinite(span := most - least):
            raise InputError(f"the bounds of gene {gene} must be finite, got {least} and {most}")
        if span:
            # Half of the steps go each way, by a law that is cut off at the bound on that side.
            sign, behind = (1, value - least) if random.random() < 0.5 else (-1, most - value)
            tail = (behind / span) ** power
            step = 1 - (tail + (1 - tail) * random.random()) ** (1 / power)
            individual[gene] = min(max(value + sign * step * span, least), most)
    return (individual,)


def _not_negative(name: str, value: Any) -> float:
    try:
        if 0 <= value < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a finite number, at least 0, got {short_repr(value)}")


def _require_reals(individual: Any) -> None:
    """An ndarray of integers would silently cut off every fraction."""
    if isinstance(individual, list):
        return
    if isinstance(individual, np.ndarray | array.array) and np.asarray(individual).dtype.kind in "iub":
        raise InputError(
            f"genes must be real, but this array holds whole numbers only: {short_repr(individual)}"
        )


def _cross(mix: Callable[..., None], ind1: Any, ind2: Any, *parameters: Any) -> None:
    _require_reals(ind1)
    _require_reals(ind2)
    size = min(len(ind1), len(ind2))
    try:
        both = side_by_side(as_list(ind1)[:size], as_list(ind2)[:size], "d")
    except struct.error:
        raise InputError(
            f"genes must be real numbers, got {short_repr(ind1)} and {short_repr(ind2)}"
        ) from None
    first, second = both[:size], both[size:]
    mix(first, second, new_seed(), *parameters)
    overwrite(ind1, first.tolist())
    overwrite(ind2, second.tolist())


@kernel
def _blend(first: Floats, second: Floats, seed: np.uint64, alpha: float) -> None:
    state = stream(seed, 0)
    for gene in range(len(first)):
        state, uniform = next_uniform(state)
        shift = (second[gene] - first[gene]) * (uniform + alpha * (2 * uniform - 1))
        first[gene] += shift
        second[gene] -= shift


@kernel
def _spread(quantile: float, power: float) -> float:
    """The children's distance over the parents', at this quantile of its distribution."""
    return float((2 * quantile if quantile <= 0.5 else 0.5 / (1 - quantile)) ** (1 / power))


@kernel
def _simulated_binary(first: Floats, second: Floats, seed: np.uint64, power: float) -> None:
    state = stream(seed, 0)
    for gene in range(len(first)):
        state, uniform = next_uniform(state)
        shift = (second[gene] - first[gene]) * (1 - _spread(uniform, power)) / 2
        first[gene] += shift
        second[gene] -= shift


@kernel
def _simulated_binary_within(
    first: Floats, second: Floats, seed: np.uint64, power: float, lows: Floats, ups: Floats
) -> None:
    state = stream(seed, 0)
    for gene in range(len(first)):
        low, up = lows[gene], ups[gene]
        one, other = min(max(first[gene], low), up), min(max(second[gene], low), up)
        state, tosses = next_bits(state)
        middle, reach = one / 2 + other / 2, abs(one / 2 - other / 2)
        if tosses & np.uint64(1) and reach > 0:
            state, uniform = next_uniform(state)
            # On each side, leave out the part of the distribution that lies beyond the bound.
            down = _spread(uniform * (1 - (reach / (middle - low)) ** power / 2), power)
            upward = _spread(uniform * (1 - (reach / (up - middle)) ** power / 2), power)
            one, other = max(low, middle - down * reach), min(up, middle + upward * reach)
            if tosses & np.uint64(2):
                one, other = other, one
        first[gene], second[gene] = one, other
