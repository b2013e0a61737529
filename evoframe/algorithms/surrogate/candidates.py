"""Genomes for the model to choose among. The constants were set on BBOB and on two tuning problems."""

import numpy as np

from evoframe.algorithms.surrogate.coordinates import Coordinates
from evoframe.algorithms.surrogate.kriging import Kriging
from evoframe.compute.arrays import Floats, Genomes

_NEIGHBOURS, _BEYOND = 2, 1.5  # the region ends half as far again as the nearest 2 points a coordinate
_NEWTON_STEPS = 3
_DAMPINGS = np.array([1e-6, 0.01, 0.03, 0.1, 0.3, 0.6, 1, 2, 4, 10, 30])  # at 1, a slope leads to the edge
_FINEST = 0.03  # of the region's radius
_LEADERS = 10  # the genomes whose variants are tried
_SHORTEST_SHIFT, _LONGEST_SHIFT = 0.02, 0.3  # of a number's range


def trusted_radius(model: Kriging) -> float:
    """It needs no rule of its own: failures crowd round the best point, and successes leave the crowd."""
    norms = model.known.norms  # in rising order
    return _BEYOND * float(np.sqrt(norms[min(_NEIGHBOURS * len(model.centre), len(norms) - 1)]))


def downhill(model: Kriging, radius: float) -> tuple[Floats, Floats]:
    """The model's lowest point in the region and the box, by damped Newton steps; and the points tried."""
    point, lowest, tried = model.centre, np.inf, [model.centre[None]]
    lengths = model.metric @ model.metric.T
    for _ in range(_NEWTON_STEPS):
        gradient, hessian = model.derivatives(point)
        can_move = np.where(gradient > 0, point > 0, point < 1)[: model.numbers].nonzero()[0]
        block, gradient = np.ix_(can_move, can_move), gradient[can_move]
        if not gradient.any():
            break
        dampings = _DAMPINGS * np.sqrt(abs(gradient @ np.linalg.solve(lengths[block], gradient))) / radius
        offsets = np.tile(point - model.centre, (len(dampings), 1))
        offsets[:, can_move] -= np.linalg.solve(
            hessian[block] + dampings[:, None, None] * lengths[block], gradient
        )
        offsets *= radius / np.maximum(np.linalg.norm(offsets @ model.metric, axis=1), radius)[:, None]
        tried.append(points := (model.centre + offsets).clip(0, 1))
        means = model.means(model.features(points))
        if not means.min() < lowest:
            break
        point, lowest = points[means.argmin()], means.min()
    return point, np.vstack(tried)


def scattered(model: Kriging, point: Floats, radius: float, count: int, rng: np.random.Generator) -> Floats:
    """Around a point, at all scales up to the radius."""
    scales = radius * _FINEST ** rng.random((count, 1)) / np.sqrt(max(model.numbers, 1))
    points: Floats = point + scales * rng.normal(size=(count, len(point))) @ model.axes
    return points


def variants(coordinates: Coordinates, ranked: Genomes, count: int, rng: np.random.Generator) -> Genomes:
    """Of the leading genomes: their numbers shift, and a random share of their genes is drawn again."""
    leaders = ranked[(min(_LEADERS, len(ranked)) * rng.random(count) ** 3).astype(np.int64)]
    shifts = _LONGEST_SHIFT * (_SHORTEST_SHIFT / _LONGEST_SHIFT) ** rng.random((count, 1))
    points = coordinates.points(leaders) + shifts * rng.normal(size=(count, coordinates.count))
    is_redrawn = rng.random(leaders.shape) < rng.random((count, 1)) ** 2
    return np.where(is_redrawn, coordinates.space.sample(count, rng), coordinates.genomes(points, leaders))
