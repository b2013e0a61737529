"""Which candidates are worth an evaluation: by expected improvement (Jones, Schonlau and Welch, 1998)."""

import numpy as np

from evoframe.algorithms.surrogate.kriging import Features, Kriging
from evoframe.compute.arrays import Floats

_ROUNDING = 1e-14  # of a prior variance
_REFITS = 4  # of a constraint; each takes in the feasible points that the last one got wrong


class Forecast:
    """What the model expects of some candidates. `violations` has a column for each broken constraint."""

    def __init__(self, model: Kriging, features: Features, violations: Floats) -> None:
        self._model, self._features = model, features
        self._covariances = model.covariance(features, model.known)
        self._influences = self._covariances @ model.inverse
        priors = model.prior_variances(features)
        self._least_variances = _ROUNDING * priors
        self._variances = priors - (self._influences * self._covariances).sum(axis=1)
        self._means = self._covariances @ model.coefficients
        self._record = model.covariances[0] @ model.coefficients - model.noise * model.coefficients[0]
        self._lessons = np.empty((0, len(priors)))
        self._chances = np.ones(len(priors))  # to be feasible
        for column in violations.T:
            excesses = self._covariances @ _constraint_coefficients(model, column / column.max())
            self._chances *= _normal_cdf(-excesses / self.deviations())

    def promises(self) -> Floats:
        deviations = self.deviations()
        leads = (self._record - self._means) / deviations
        gains = leads * _normal_cdf(leads) + np.exp(-np.square(leads) / 2) / np.sqrt(2 * np.pi)
        promises: Floats = self._chances * deviations * np.maximum(gains, 0)
        return promises

    def assume(self, row: int) -> None:
        """Go on as if that candidate had turned out as expected, so that the next one is somewhere else."""
        features, deviation = self._features, self.deviations()[row]
        shared = self._model.covariance(features, features.row(row))[:, 0]
        shared -= self._influences @ self._covariances[row] + self._lessons[:, row] @ self._lessons
        limit = deviation * self.deviations()  # which rounding could break
        lesson = shared.clip(-limit, limit) / np.sqrt(deviation**2 + self._model.noise)
        self._lessons = np.vstack((self._lessons, lesson))
        self._variances -= np.square(lesson)
        if self._chances[row] > 0.5:
            self._record = min(self._record, self._means[row])

    def deviations(self) -> Floats:
        deviations: Floats = np.sqrt(np.maximum(self._variances, self._least_variances))
        return deviations


def _constraint_coefficients(model: Kriging, violations: Floats) -> Floats:
    """A violation of 0 only says that the constraint's value is not above 0, so it counts only if needed."""
    is_used, coefficients = violations > 0, np.zeros(len(violations))
    for _ in range(_REFITS):
        coefficients[is_used] = np.linalg.solve(model.covariances[is_used][:, is_used], violations[is_used])
        is_wrong = ~is_used & (model.covariances @ coefficients > 0)
        if not is_wrong.any():
            break
        is_used |= is_wrong
    scaled: Floats = coefficients / np.sqrt(abs(coefficients @ violations) / is_used.sum())
    return scaled


def _normal_cdf(values: Floats) -> Floats:
    """To within 3e-4 (Page, 1977); SciPy's would take longer to import than a short run takes."""
    shares: Floats = (1 + np.tanh(np.sqrt(2 / np.pi) * values * (1 + 0.044715 * np.square(values)))) / 2
    return shares
