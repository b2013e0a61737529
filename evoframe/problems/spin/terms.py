"""A quadratic form as a list of its terms, or as a matrix of them."""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices, Mask
from evoframe.problems.spin.rows import narrowed


class TermMatrix(NamedTuple):
    pairs: Array  # each pair's weight, in both triangles; in narrow integers if that changes none
    singles: Floats  # the fields, or the diagonal


class Terms(NamedTuple):
    """Weights on pairs of 0-based indices below `size`. Each unordered pair comes at most once."""

    size: int
    first: Indices
    second: Indices  # equal to `first` for a field or a diagonal entry
    weights: Floats

    def only(self, kept: Mask) -> "Terms":
        """The chosen terms."""
        return Terms(self.size, self.first[kept], self.second[kept], self.weights[kept])

    def pair_numbers(self) -> Indices:
        """One number for a pair in either direction: the lower index times the size, plus the higher."""
        return np.asarray(np.minimum(self.first, self.second) * (self.size - 1) + self.first + self.second)

    def sites(self) -> Indices:
        """The indices that have a term, in rising order."""
        has_term = np.zeros(self.size, np.bool_)
        has_term[self.first] = has_term[self.second] = True
        return has_term.nonzero()[0]

    def among(self, sites: Indices) -> "Terms":
        """The same terms, with each index replaced by its place among these rising ones."""
        return Terms(
            len(sites), sites.searchsorted(self.first), sites.searchsorted(self.second), self.weights
        )

    def singles(self) -> Floats:
        """The weight on each index alone."""
        alone = self.only(self.first == self.second)
        return np.bincount(alone.first, alone.weights, self.size).astype(np.float64)

    def as_matrix(self) -> TermMatrix:
        weights = narrowed(np.where(self.first == self.second, 0.0, self.weights))
        pairs = np.zeros((self.size, self.size), weights.dtype)
        pairs[self.first, self.second] = pairs[self.second, self.first] = weights
        return TermMatrix(pairs, self.singles())
