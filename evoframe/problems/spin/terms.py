"""A quadratic form as a list of its terms."""

from typing import NamedTuple

from evoframe.compute.arrays import Floats, Indices, Mask


class Terms(NamedTuple):
    """Weights on pairs of 0-based indices below `size`. Each unordered pair comes at most once."""

    size: int
    first: Indices
    second: Indices  # equal to `first` for a field or a diagonal entry
    weights: Floats

    def only(self, kept: Mask) -> "Terms":
        """The chosen terms."""
        return Terms(self.size, self.first[kept], self.second[kept], self.weights[kept])
