"""Crossovers and mutations of real genes, in place."""

import math
import numbers
import random
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.deap.chance import HALF_WORDS, chosen_genes, half_words
from evoframe.deap.genes import (
    Individual,
    PerGene,
    as_list,
    bounds,
    check_holds_reals,
    not_reals,
    overwrite,
    per_gene,
)
from evoframe.deap.mixing import cross_arrays_within, cross_within, gene_bounds, long_genes, mix, mix_arrays
from evoframe.errors import InputError, short_repr

_LONG, _LONG_BOUNDED = 50, 120  # genes; from about here on, numpy repays the cost of its calls


def cxBlend(ind1: Individual, ind2: Individual, alpha: float) -> tuple[Individual, Individual]:
    """Blend crossover (Eshelman and Schaffer, 1993): draw each gene from the range between the parents'.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.
        alpha: How far to widen that range on each side, as a share of it. A negative share narrows it.

    Example:
        >>> cxBlend([0.0, 2.0], [4.0, 4.0], alpha=-0.5)
        ([2.0, 3.0], [2.0, 3.0])
    """
    alpha = _number("alpha", alpha)
    width = 1 + 2 * alpha
    if genes := long_genes(ind1, ind2, _LONG):
        mix_arrays(ind1, ind2, *genes, half_words(len(genes[0])) * (width / HALF_WORDS) - alpha)
    else:
        toss = random.random
        mix(ind1, ind2, [toss() * width - alpha for _ in range(min(len(ind1), len(ind2)))])
    return ind1, ind2


def cxSimulatedBinary(ind1: Individual, ind2: Individual, eta: float) -> tuple[Individual, Individual]:
    """Simulated binary crossover (Deb and Agrawal, 1995). The children keep their parents' mean.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.
        eta: The larger, the nearer the result stays to the original genes.

    Example:
        >>> first, second = cxSimulatedBinary([1.0], [3.0], eta=15)
        >>> round(first[0] + second[0], 6)
        4.0
    """
    root = 1 / _exponent(eta)
    # The children's distance over the parents' is a root of a uniform number, or as often its reciprocal.
    if genes := long_genes(ind1, ind2, _LONG):
        signed = half_words(len(genes[0])) * (2 / HALF_WORDS) - (1 - 1 / HALF_WORDS)
        mix_arrays(ind1, ind2, *genes, 0.5 - 0.5 * np.abs(signed) ** np.copysign(root, signed))
    else:
        toss, size = random.random, min(len(ind1), len(ind2))
        mix(ind1, ind2, [0.5 - 0.5 * (1 - toss()) ** (root if toss() < 0.5 else -root) for _ in range(size)])
    return ind1, ind2


def cxSimulatedBinaryBounded(
    ind1: Individual, ind2: Individual, eta: float, low: PerGene, up: PerGene
) -> tuple[Individual, Individual]:
    """NSGA-II's simulated binary crossover, on half of the genes. A gene outside its bounds is moved in.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.
        eta: The larger, the nearer the result stays to the original genes.
        low: The lower bound, for all genes or for each.
        up: The upper bound, for all genes or for each.

    Example:
        >>> first, second = cxSimulatedBinaryBounded([0.1, 0.5], [0.9, 7.0], eta=15, low=0, up=1)
        >>> all(0 <= gene <= 1 for gene in first + second)
        True
    """
    power, size = _exponent(eta), min(len(ind1), len(ind2))
    lows, ups = bounds(low, up, size)
    if (genes := long_genes(ind1, ind2, _LONG_BOUNDED)) and power > 0:
        limits = gene_bounds(low, lows, size), gene_bounds(up, ups, size)
        first, second = (child.tolist() for child in cross_arrays_within(*genes, power, *limits))
    else:
        first, second = as_list(ind1), as_list(ind2)
        try:
            cross_within(first, second, power, lows, ups)
        except (TypeError, ValueError):
            raise not_reals(ind1, ind2) from None
    overwrite(ind1, first)
    overwrite(ind2, second)
    return ind1, ind2


def mutGaussian(individual: Individual, mu: PerGene, sigma: PerGene, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, add a normally distributed step to a gene.

    Args:
        individual: The genes, which are changed in place.
        mu: The mean of the step, for all genes or for each.
        sigma: Its standard deviation, for all genes or for each.
        indpb: The probability for each gene.

    Example:
        >>> mutGaussian([1.0, 2.0], mu=[10, 20], sigma=0, indpb=1)
        ([11.0, 22.0],)
    """
    check_holds_reals(individual)
    size = len(individual)
    if size and isinstance(individual[0], np.ndarray):  # as in DEAP, an ndarray then applies within each gene
        mu, sigma = ([each] * size if isinstance(each, np.ndarray) else each for each in (mu, sigma))
    means, deviations = per_gene("mu", mu, size), per_gene("sigma", sigma, size)
    for gene in chosen_genes(size, indpb):
        individual[gene] += random.gauss(means[gene], deviations[gene])
    return (individual,)


def mutPolynomialBounded(
    individual: Individual, eta: float, low: PerGene, up: PerGene, indpb: float
) -> tuple[Individual]:
    """NSGA-II's polynomial mutation. A gene outside its bounds is moved in.

    Args:
        individual: The genes, which are changed in place.
        eta: The larger, the nearer the result stays to the original genes.
        low: The lower bound, for all genes or for each.
        up: The upper bound, for all genes or for each.
        indpb: The probability for each gene.

    Example:
        >>> (mutant,) = mutPolynomialBounded([0.2, 7.0], eta=20, low=0, up=1, indpb=0.5)
        >>> all(0 <= gene <= 1 for gene in mutant)
        True
    """
    check_holds_reals(individual)
    power, genes = _exponent(eta), as_list(individual)
    lows, ups = bounds(low, up, len(genes))
    try:
        inside = _clipped(genes, lows, ups)
    except (TypeError, ValueError):
        raise not_reals(individual) from None
    if inside is not genes:
        overwrite(individual, inside)
    for gene in chosen_genes(len(genes), indpb):
        value, least, most = inside[gene], lows[gene], ups[gene]
        if not math.isfinite(span := most - least):
            raise InputError(f"the bounds of gene {gene} must be finite, got {least} and {most}")
        if span:
            # Half of the steps go each way, by a law that is cut off at the bound on that side.
            sign, behind = (1, value - least) if random.random() < 0.5 else (-1, most - value)
            tail = (behind / span) ** power if behind else 0.0
            step = 1 - (tail + (1 - tail) * random.random()) ** (1 / power)
            individual[gene] = min(max(value + sign * step * span, least), most)
    return (individual,)


def _clipped(genes: list[Any], lows: Sequence[Any], ups: Sequence[Any]) -> list[Any]:
    """The genes inside their bounds; the very same list if none is outside."""
    for gene, low, up in zip(genes, lows, ups):  # noqa: B905 (bounds may be longer, and `strict` is slow)
        if gene < low or gene > up:
            return list(map(min, map(max, genes, lows), ups))
    return genes


def _number(name: str, value: Any) -> Any:
    """A parameter that is a single number."""
    if type(value) is float or type(value) is int:
        return value
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, got {short_repr(value)}")
    return float(value)


def _exponent(eta: Any) -> Any:
    """The exponent of the polynomial distribution with the index `eta`."""
    if not (power := _number("eta", eta) + 1.0):
        raise InputError(f"eta must be a number other than -1, got {eta}")
    return power
