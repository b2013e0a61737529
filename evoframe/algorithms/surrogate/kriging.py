"""Kriging: a quadratic, plus a smooth remainder, plus noise, fitted to the points that are nearest the best.

Distances are measured in a metric that is learned, so that a narrow valley in any direction looks round. Each
fit moves the metric and the weights of the parts one step up the likelihood, in place of a search for the
likeliest. Rasmussen and Williams (2006) have the formulas, in chapters 2 and 5. The constants were set on
BBOB's instance 3.
"""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats

_LEVEL = 10.0  # the variance of the constant term; that of the remainder is 1
_ROUNDING = 1e-13  # of the diagonal, added so that the covariances can be inverted
_LEAST_WEIGHTS, _MOST_WEIGHTS = (1e-2, 1e-2, 1e-2, 1e-12), (1e8, 1e8, 1e8, 1.0)
_SHORTEST, _LONGEST = 0.1, 5.0  # reach of the remainder, where the points' mean distance is 1
_METRIC_RATE = 0.3  # faster follows the chance in a few points, and slower finds a valley late
_ROUNDNESS = 0.1  # the pull toward a round metric
_MOST_CHANGE = 0.3  # of a logarithm, in one step
# Costs are modelled as log(gap to the best + offset), in units of the median gap. The first is near linear.
_OFFSETS = np.array([1e6, 3, 0.3, 0.03])


class Shape(NamedTuple):
    """What one fit hands on to the next."""

    metric: Floats  # a difference of points, times this, has the length that counts
    weights: Floats  # the variances of the slope, the quadratic, the squares of single numbers, and the noise
    reach: float  # of the remainder


def round_shape(coordinates: int) -> Shape:
    return Shape(np.eye(coordinates), np.array([1.0, 1.0, 1.0, 1e-4]), 1.0)


class Features(NamedTuple):
    """Points as the covariance needs them."""

    places: Floats  # from the centre, in the metric
    norms: Floats  # their squared lengths
    squares: Floats  # of each number's distance from the centre

    def row(self, row: int) -> "Features":
        return Features(*(each[row : row + 1] for each in self))


class Kriging:
    """A model of `costs`, around the first of the `points`. The first `numbers` coordinates have an order."""

    def __init__(self, points: Floats, costs: Floats, shape: Shape, numbers: int) -> None:
        self.shape, self.centre, self.numbers = shape, points[0], numbers
        spread = np.sqrt(np.square((points - self.centre) @ shape.metric).sum(axis=1).mean())
        self.metric = shape.metric / spread
        self.axes = np.linalg.inv(self.metric)
        self._square_scales = 1 / np.square(self.axes[:, :numbers]).sum(axis=0)
        self.known = self.features(points)
        self.covariances = self.covariance(self.known, self.known)
        self.covariances.flat[:: len(points) + 1] += self.noise + _ROUNDING * self.covariances.diagonal()
        self.inverse = np.linalg.inv(self.covariances)
        self.coefficients = self._likeliest_coefficients(costs)

    @property
    def noise(self) -> float:
        return float(self.shape.weights[3])

    def features(self, points: Floats) -> Features:
        offsets = points - self.centre
        places = offsets @ self.metric
        squares = np.square(offsets[:, : self.numbers]) * self._square_scales
        return Features(places, np.square(places).sum(axis=1), squares)

    def covariance(self, first: Features, second: Features) -> Floats:
        slope, quadratic, squares, _ = self.shape.weights
        products = first.places @ second.places.T
        trend = (
            _LEVEL + products * (slope + quadratic * products) + squares * first.squares @ second.squares.T
        )
        covariance: Floats = trend + _matern(self._distances(first, second, products))
        return covariance

    def prior_variances(self, features: Features) -> Floats:
        slope, quadratic, squares, _ = self.shape.weights
        trend = _LEVEL + features.norms * (slope + quadratic * features.norms)
        variances: Floats = 1 + trend + squares * np.square(features.squares).sum(axis=1)
        return variances

    def means(self, features: Features) -> Floats:
        return self.covariance(features, self.known) @ self.coefficients

    def derivatives(self, point: Floats) -> tuple[Floats, Floats]:
        """The gradient and the Hessian of the mean."""
        (slope, quadratic, squares, _), reach = self.shape.weights, self.shape.reach
        known, coefficients, offset = self.known.places, self.coefficients, point - self.centre
        place = offset @ self.metric
        gaps = (place - known) / reach
        distances = np.sqrt(5 * np.square(gaps).sum(axis=1))
        pulls = 2 * coefficients * _matern_slope(distances)
        hessian = 2 * quadratic * (known.T * coefficients) @ known
        gradient = pulls @ gaps / reach + slope * coefficients @ known + hessian @ place
        bends = 25 / 3 * (gaps.T * (coefficients * np.exp(-distances))) @ gaps
        hessian += (pulls.sum() * np.eye(len(place)) + bends) / reach**2
        own = np.zeros(len(place))
        own[: self.numbers] = 2 * squares * (coefficients @ self.known.squares) * self._square_scales
        return self.metric @ gradient + own * offset, self.metric @ hessian @ self.metric.T + np.diag(own)

    def likelier_shape(self) -> Shape:
        known, (slope, quadratic, _, _), reach = self.known, self.shape.weights, self.shape.reach
        places, count = known.places, len(known.norms)
        products = places @ places.T
        distances = self._distances(known, known, products)
        surprise = np.outer(self.coefficients, self.coefficients) - self.inverse  # twice the gradient
        pulls = surprise * _matern_slope(distances) / reach**2
        stretch = 2 * ((places.T * pulls.sum(axis=1)) @ places - places.T @ pulls @ places)
        reach *= np.exp(np.clip(-stretch.trace() / count / 2, -_MOST_CHANGE, _MOST_CHANGE))
        stretch += places.T @ (surprise * (slope + 2 * quadratic * products)) @ places
        parts = (products, np.square(products), known.squares @ known.squares.T)
        return Shape(
            _stretched(self.shape.metric, stretch, count, self.numbers),
            self._likelier_weights(parts, _matern(distances)),
            float(np.clip(reach, _SHORTEST, _LONGEST)),
        )

    def _distances(self, first: Features, second: Features, products: Floats) -> Floats:
        squared = np.maximum(first.norms[:, None] + second.norms - 2 * products, 0)
        distances: Floats = np.sqrt(squared * (5 / self.shape.reach**2))
        return distances

    def _likeliest_coefficients(self, costs: Floats) -> Floats:
        """For the offset under which the costs are likeliest, scaled so that the covariances fit them."""
        gaps = costs - costs.min()
        gaps = np.minimum(gaps / np.median(gaps[gaps > 0]), 1e100)[:, None]
        values = np.log1p(gaps / _OFFSETS)
        coefficients = self.inverse @ values
        variances = np.maximum((coefficients * values).mean(axis=0), 1e-300)
        squeezes = np.log(gaps + _OFFSETS).sum(axis=0) - np.log(_OFFSETS)  # the best's gap is 0 by design
        chosen = (squeezes + (len(costs) - 1) / 2 * np.log(variances)).argmin()
        scaled: Floats = coefficients[:, chosen] / np.sqrt(variances[chosen])
        return scaled

    def _likelier_weights(self, parts: tuple[Floats, ...], remainder: Floats) -> Floats:
        """Each part grows by the ratio of what it explains to what it was expected to (MacKay, 1992)."""
        coefficients, weights = self.coefficients, self.shape.weights

        def ratio(part: Floats, weight: float) -> float:
            explained, expected = coefficients @ part @ coefficients, abs(np.vdot(self.inverse, part))
            return float((weight * explained + 0.1) / (weight * expected + 0.1))  # an unused part stays

        noise = coefficients @ coefficients / abs(self.inverse.trace())
        ratios = np.clip([*map(ratio, parts, weights), noise, ratio(remainder, 1)], 0.3, 3)
        likelier: Floats = np.clip(weights * ratios[:-1] / ratios[-1], _LEAST_WEIGHTS, _MOST_WEIGHTS)
        return likelier


def _matern(distances: Floats) -> Floats:
    """Matérn's 5/2 covariance, of distances that include its factor √5."""
    return (1 + distances * (1 + distances / 3)) * np.exp(-distances)


def _matern_slope(distances: Floats) -> Floats:
    """Its derivative by the squared distance, without that factor."""
    return -5 / 6 * (1 + distances) * np.exp(-distances)


def _stretched(metric: Floats, gradient: Floats, count: int, numbers: int) -> Floats:
    """The metric after a step along its own axes and one along the coordinates. Its volume stays 1."""
    left, lengths, right = np.linalg.svd(metric)
    logs, identity = np.log(lengths), np.eye(len(metric))
    gradient = gradient - identity * gradient.trace() / len(metric)
    gradient -= _ROUNDNESS * (right.T * (logs - logs.mean())) @ right
    is_number = np.arange(len(metric)) < numbers
    gradient *= np.maximum(np.outer(is_number, is_number), identity) * _METRIC_RATE / count
    inverse = (right.T / lengths) @ left.T
    skew = np.linalg.norm(metric, axis=1) * np.linalg.norm(inverse, axis=0)  # 1 if the axes are coordinates
    scales = np.exp(np.clip(((metric @ gradient) * inverse.T).sum(axis=1) / skew, -0.2, 0.2))
    changes, axes = np.linalg.eigh(gradient)
    turned = metric @ (axes * np.exp(changes.clip(-_MOST_CHANGE, _MOST_CHANGE))) @ axes.T
    stretched: Floats = scales[:, None] * turned / np.exp(logs.mean())
    return stretched
