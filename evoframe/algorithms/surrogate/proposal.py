"""One step of the search: fit a model near the best genome, and pick the candidates that it favours."""

from typing import NamedTuple

import numpy as np

from evoframe.algorithms.surrogate import candidates
from evoframe.algorithms.surrogate.coordinates import Coordinates
from evoframe.algorithms.surrogate.evidence import Evidence
from evoframe.algorithms.surrogate.kriging import Kriging, Shape, round_shape
from evoframe.algorithms.surrogate.promise import Forecast
from evoframe.algorithms.surrogate.repeats import are_first
from evoframe.compute.arrays import Floats, Genomes, Mask

# These trade the time of a step against its aim. They were set on BBOB's instance 3 and two tuning problems.
MOST_MODELLED = 64  # children, or genomes that are out; further children are candidates taken at random
_NEARBY, _FURTHER = 100, 300  # candidates
_FITTED_EACH, _FITTED_BESIDES = 5, 10  # points, for each coordinate
_LEAST_FITTED_SETTINGS, _MOST_FITTED = 120, 200
# A model soon writes off the other options and ranges of settings. So while it gains nothing, a rising share
# of the children must differ from the best: one more in `_IDLE` for each evaluation without a gain.
_IDLE, _MOST_RIVALS = 20, 0.6
_FAR = 0.15  # of a range


class Fit(NamedTuple):
    model: Kriging
    coordinates: Coordinates
    ranked: Genomes  # all that were evaluated, best first
    points: Floats  # of those
    violations: Floats  # of the model's own points
    idle: int  # evaluations since the last gain that mattered


def fitted_near_best(
    coordinates: Coordinates, evidence: Evidence, shape: Shape | None, fits: int
) -> Fit | None:
    """None if the values there are all alike."""
    shape, points = shape or round_shape(coordinates.count), coordinates.points(evidence.ranked)
    size = _FITTED_EACH * coordinates.count + _FITTED_BESIDES
    size = min(max(size, _LEAST_FITTED_SETTINGS * coordinates.are_settings), _MOST_FITTED)
    near = np.square((points - points[0]) @ shape.metric).sum(axis=1).argsort(kind="stable")[:size]
    costs = evidence.costs(near)
    if costs.min() == costs.max() or not np.ptp(points[near], axis=0).any():
        return None
    model = Kriging(points[near], costs, shape, len(coordinates.numbers))
    for _ in range(fits - 1):
        model = Kriging(points[near], costs, model.likelier_shape(), len(coordinates.numbers))
    return Fit(model, coordinates, evidence.ranked, points, evidence.violations(near), evidence.idle())


def most_promising(fit: Fit, out: Genomes, count: int, rng: np.random.Generator) -> Genomes:
    """New genomes, away from those that are `out`. Fewer than `count` if too few candidates are new."""
    model, radius = fit.model, candidates.trusted_radius(fit.model)
    offered = np.concatenate((out, _candidates(fit, radius, count, rng)))
    points = fit.coordinates.points(offered)
    features = model.features(points)
    is_open = are_first(np.vstack((fit.points, points)))[len(fit.points) :]
    is_open[: len(out)] = False
    if len(model.coefficients) < len(fit.points):  # the model knows nothing of what lies further out
        is_open &= features.norms <= max(model.known.norms[-1], (2 * radius) ** 2)
    forecast = Forecast(model, features, fit.violations)
    for row in range(len(out)):
        forecast.assume(row)
    rows: list[int] = []
    for _ in range(min(count, MOST_MODELLED, int(is_open.sum()))):
        if rows:
            forecast.assume(rows[-1])
        field = is_open
        if fit.coordinates.are_settings and rng.random() < min(fit.idle / _IDLE, _MOST_RIVALS):
            field = _rivals(fit, points, is_open, rng)
        rows.append(int(np.where(field, forecast.promises(), -1).argmax()))
        is_open[rows[-1]] = False
    return offered[[*rows, *rng.permutation(is_open.nonzero()[0])[: count - len(rows)]]]


def _rivals(fit: Fit, points: Floats, is_open: Mask, rng: np.random.Generator) -> Mask:
    """The open candidates that are far from the best in one coordinate, which is drawn at random."""
    are_far = (abs(points - fit.model.centre) > _FAR) & is_open[:, None]
    columns = are_far.any(axis=0).nonzero()[0]
    return are_far[:, rng.choice(columns)] if len(columns) else is_open


def _candidates(fit: Fit, radius: float, count: int, rng: np.random.Generator) -> Genomes:
    model = fit.model
    lowest, tried = candidates.downhill(model, radius)
    points = [tried, candidates.scattered(model, lowest, radius, _NEARBY + count, rng)]
    if fit.violations.size:  # the lowest point is then likely to be infeasible
        points.append(candidates.scattered(model, model.centre, radius, _FURTHER, rng))
    genomes = fit.coordinates.genomes(np.nan_to_num(np.vstack(points)), fit.ranked[0])
    if fit.coordinates.are_settings:
        return np.concatenate((genomes, candidates.variants(fit.coordinates, fit.ranked, _FURTHER, rng)))
    return genomes
