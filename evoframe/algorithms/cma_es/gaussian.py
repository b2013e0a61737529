"""A Gaussian over the numeric genes: how it is sampled, and how it learns from ranked samples.

Its covariance is split into each gene's deviation and a correlation matrix, so that the deviations can learn
faster (Akimoto and Hansen, 2020). A Cholesky factor stands in for the matrix's square root (Krause, Arbonès
and Igel, 2016). The kernels use no BLAS, whose rounding depends on its threads.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from evoframe.algorithms.cma_es.rates import covariance_rates, step_rates
from evoframe.compute.arrays import Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.genomes.box import CHOICE, WHOLE, Box

_BEND = 0.001  # the share of a range, at each end, over which samples are bent back inside
_WIDEST = 1 / 3  # deviation; with more, the bounds would fold the samples into uniform noise
_NARROWEST = 1e-150  # deviation, so that its square is not 0
_LEAST_PIVOT = 1e-15  # below which the Cholesky factor is only rounding error
_REDRAWS = 3  # of a child beyond a bound; more would bias the model away from it
_CLEARANCE = 0.03  # a mean that is nearer to a bound may be heading for an optimum on it


class Axes(NamedTuple):
    """The genes that the Gaussian covers. Its coordinates count in each gene's width, from the gene's 0."""

    genes: Indices
    lows: Floats
    highs: Floats
    margins: Floats  # beyond each bound, which give the outer whole numbers as much room as the others
    widths: Floats
    floors: Floats  # the least deviations


class Distribution(NamedTuple):
    mean: Floats
    deviations: Floats
    correlations: Floats  # the upper triangle; empty for a diagonal model
    factor: Floats  # upper triangular, with correlations = factor.T @ factor
    step_path: Floats  # the recent moves of the mean, as if the model were round
    shape_path: Floats  # the same in deviations, as the correlations learn from them
    scale_path: Floats  # and with a shorter memory, for the deviations


def axes_of(box: Box) -> Axes:
    genes = np.flatnonzero((box.kinds != CHOICE) & (box.highs > box.lows))
    lows, highs, is_whole = box.lows[genes], box.highs[genes], box.kinds[genes] == WHOLE
    widths = highs - lows + is_whole
    # Whole numbers would freeze once all samples round alike, so some child must always get another value.
    # A child then changes 0.3 of them on average; more would spoil the ranks for the other genes.
    chance_to_change = min(0.1, 0.3 / max(1, int(is_whole.sum())))
    floors = np.full(len(genes), _NARROWEST)
    floors[is_whole] = 0.5 / NormalDist().inv_cdf(1 - chance_to_change / 2) / widths[is_whole]
    return Axes(genes, lows, highs, 0.5 * is_whole, widths, floors)


def coordinates_of(genomes: Genomes, axes: Axes) -> Floats:
    """The points that are sampled as these genomes."""
    values = genomes[:, axes.genes]
    points: Floats = values / axes.widths
    for inward, gaps in ((1, values - axes.lows), (-1, axes.highs - values)):
        depths = np.minimum((gaps + axes.margins) / axes.widths, _BEND)
        points -= inward * (math.sqrt(_BEND) - np.sqrt(depths)) ** 2
    return points


def round_gaussian(mean: Floats, deviations: Floats, axes: Axes, is_full: bool) -> Distribution:
    """One without correlations."""
    deviations = np.maximum(np.minimum(deviations, _WIDEST), axes.floors)
    identity = np.eye(len(mean) if is_full else 0)
    return Distribution(mean, deviations, identity, identity.copy(), *(np.zeros(len(mean)) for _ in range(3)))


def is_a_point(model: Distribution) -> bool:
    """Whether the samples differ only by rounding, or near 0 by nothing that counts beside the range."""
    return len(model.mean) > 0 and bool((model.deviations < 1e-14 * np.abs(model.mean) + 1e-20).all())


def sample(
    model: Distribution, axes: Axes, children: Genomes, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Fill in the children's numeric genes. Returns the normal draws, and the correlated steps they gave."""
    draws, steps, strays = _drawn(model, axes, children, rng)
    # A bound mirrors a slanted valley into a corner, where the model gets stuck. So draw again instead.
    for _ in range(_REDRAWS if len(model.factor) else 0):
        if not len(strays):
            break
        others = children[strays]
        draws[strays], steps[strays], still_astray = _drawn(model, axes, others, rng)
        children[strays], strays = others, strays[still_astray]
    return draws, steps


def _drawn(
    model: Distribution, axes: Axes, children: Genomes, rng: np.random.Generator
) -> tuple[Floats, Floats, Indices]:
    """As `sample`; and the children that crossed a bound from which the mean keeps its distance."""
    draws = steps = rng.standard_normal((len(children), len(axes.genes)))
    if len(model.factor):
        steps = np.zeros(draws.shape)
        _correlate(draws, model.factor, steps)
    is_astray = np.zeros(len(children), np.bool_)
    _place(steps, model.mean, model.deviations, *axes[:5], children, is_astray)
    return draws, steps, is_astray.nonzero()[0]


def update(model: Distribution, axes: Axes, draws: Floats, steps: Floats, order: Indices) -> bool:
    """Learn, in place, from samples whose `order` is best first. False if the correlations broke down."""
    children, genes = draws.shape
    pace, scale = step_rates(genes, children), covariance_rates(genes, children, False)
    move, stretches = np.zeros(genes), np.empty(children)
    growth, is_settled = _follow(draws, steps, order, scale.weights, *pace, model.step_path, move, stretches)
    push = math.sqrt(pace.parents) * is_settled  # while the step size catches up, the paths would overshoot
    trust = _weakest_pivot(model.factor) if len(model.factor) else 1.0
    model.mean[:] += model.deviations * move
    _learn_scales(
        steps, order, stretches, move, push, *scale, trust, growth, model.scale_path, model.deviations
    )
    is_sound = True
    if len(model.factor):
        shape = covariance_rates(genes, children, True)
        _learn_shape(steps, order, stretches, move, push, *shape, model.shape_path, model.correlations)
        is_sound = _factorise(model.correlations, model.deviations, model.shape_path, model.factor)
    if not is_sound:
        model.correlations[:] = model.factor[:] = np.eye(genes)
    np.maximum(np.minimum(model.deviations, _WIDEST), axes.floors, out=model.deviations)
    return is_sound


@kernel
def _correlate(draws: Floats, factor: Floats, steps: Floats) -> None:
    for child in range(len(draws)):
        for row in range(len(factor)):
            draw = draws[child, row]
            for column in range(row, len(factor)):
                steps[child, column] += draw * factor[row, column]


@kernel
def _place(
    steps: Floats,
    mean: Floats,
    deviations: Floats,
    genes: Indices,
    lows: Floats,
    highs: Floats,
    margins: Floats,
    widths: Floats,
    children: Genomes,
    is_astray: Mask,
) -> None:
    for child in range(len(steps)):
        for axis in range(len(genes)):
            point = mean[axis] + deviations[axis] * steps[child, axis]
            value, start = point * widths[axis], lows[axis] - margins[axis]
            share = point - start / widths[axis]
            if not _BEND <= share <= 1 - _BEND:  # elsewhere, the digits of a value near 0 are all kept
                value = start + _folded(share) * widths[axis]
                if not 0 <= share <= 1 and _CLEARANCE < mean[axis] - start / widths[axis] < 1 - _CLEARANCE:
                    is_astray[child] = True
            if margins[axis]:
                value = np.rint(value) + 0.0  # which turns -0.0 into 0.0
            value = lows[axis] if value < lows[axis] else value
            children[child, genes[axis]] = highs[axis] if value > highs[axis] else value


@kernel
def _folded(share: float) -> float:
    """Mirror a point into [0, 1], along a parabola near each end: an optimum on a bound becomes a bowl."""
    half_period = 1 + 2 * _BEND
    place = half_period - abs((share + _BEND) % (2 * half_period) - half_period)
    if place < 2 * _BEND:
        return place * place / (4 * _BEND)
    if place > 1:
        return 1 - (half_period - place) * (half_period - place) / (4 * _BEND)
    return place - _BEND


@kernel
def _follow(
    draws: Floats,
    steps: Floats,
    order: Indices,
    weights: Floats,
    parents: float,
    rate: float,
    damping: float,
    random_length: float,
    path: Floats,
    move: Floats,
    stretches: Floats,
) -> tuple[float, bool]:
    """Work out the mean's `move`, and the factor on each rank's weight that brings a loser to usual length.

    Returns the log of the step size's growth, and whether the path is no longer than chance would make it.
    """
    genes, push, squares = len(path), math.sqrt(rate * (2 - rate) * parents), 0.0
    for gene in range(genes):
        path[gene] *= 1 - rate
    for rank in range(len(order)):
        child, weight, length = order[rank], weights[rank], 0.0
        for gene in range(genes):
            length += draws[child, gene] * draws[child, gene]
            if weight > 0:
                path[gene] += push * weight * draws[child, gene]
                move[gene] += weight * steps[child, gene]
        stretches[rank] = genes / length if weight < 0 < length else 1.0
    for gene in range(genes):
        squares += path[gene] * path[gene]
    return rate / damping * (math.sqrt(squares) / random_length - 1), squares / genes < 2 + 4 / (genes + 1)


@kernel
def _weakest_pivot(factor: Floats) -> float:
    """Near 1 without correlations; near 0 in a slanted valley, which a changed deviation would tilt."""
    least = 1.0
    for gene in range(len(factor)):
        least = factor[gene, gene] if factor[gene, gene] < least else least
    return least * least


@kernel
def _learn_scales(
    steps: Floats,
    order: Indices,
    stretches: Floats,
    move: Floats,
    push: float,
    weights: Floats,
    rate: float,
    rank_one: float,
    rank_mu: float,
    trust: float,
    growth: float,
    path: Floats,
    deviations: Floats,
) -> None:
    for gene in range(len(path)):
        path[gene] = (1 - rate) * path[gene] + push * math.sqrt(rate * (2 - rate)) * move[gene]
        excess = rank_one * (path[gene] * path[gene] - 1)
        for rank in range(len(order)):
            step = steps[order[rank], gene]
            excess += rank_mu * weights[rank] * (stretches[rank] * step * step - 1)
        deviations[gene] *= math.exp(growth + trust * excess / 2)


@kernel
def _learn_shape(
    steps: Floats,
    order: Indices,
    stretches: Floats,
    move: Floats,
    push: float,
    weights: Floats,
    rate: float,
    rank_one: float,
    rank_mu: float,
    path: Floats,
    correlations: Floats,
) -> None:
    genes, kept = len(path), 1 - rank_one
    for rank in range(len(order)):
        kept -= rank_mu * weights[rank]
    for gene in range(genes):
        path[gene] = (1 - rate) * path[gene] + push * math.sqrt(rate * (2 - rate)) * move[gene]
    for row in range(genes):
        for column in range(row, genes):
            correlations[row, column] = kept * correlations[row, column] + rank_one * path[row] * path[column]
        for rank in range(len(order)):
            child = order[rank]
            weight = rank_mu * weights[rank] * stretches[rank] * steps[child, row]
            for column in range(row, genes):
                correlations[row, column] += weight * steps[child, column]


@kernel
def _factorise(correlations: Floats, deviations: Floats, path: Floats, factor: Floats) -> bool:
    """Move the diagonal into the deviations, and take the Cholesky factor. False if there is none."""
    genes = len(factor)
    for row in range(genes):
        if not correlations[row, row] > 0:
            return False
        correlations[row, row] = math.sqrt(correlations[row, row])
    for row in range(genes):
        own = correlations[row, row]
        deviations[row] *= own
        path[row] /= own
        for column in range(row, genes):
            factor[row, column] = correlations[row, column] / (own * correlations[column, column])
        factor[row, row] = 1.0
        for column in range(row, genes):
            correlations[row, column] = factor[row, column]
    for row in range(genes):
        for above in range(row):
            weight = factor[above, row]
            for column in range(row, genes):
                factor[row, column] -= weight * factor[above, column]
        if not factor[row, row] > _LEAST_PIVOT:
            return False
        pivot = math.sqrt(factor[row, row])
        for column in range(row, genes):
            factor[row, column] /= pivot
    return True
