"""A roulette wheel whose weights change between draws."""

import copy
import math
import operator
from typing import Any, SupportsFloat, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_uniform
from evoframe.errors import InputError, short_repr
from evoframe.sampling.acceptance import LIFT
from evoframe.sampling.arguments import (
    Randomness,
    checked_weights,
    largest,
    no_positive_weight,
    room_for,
    seed_from,
    whole_number,
)
from evoframe.sampling.groups import Groups, draw_member, group, reweigh, total_bound

_PATIENCE = 32  # attempts that a draw may average before the weights are grouped


class _NoSuchIndex(InputError, IndexError):
    """Bad input like any other, and what Python expects at the end of a sequence."""


class Wheel:
    """Weights that can be set, appended and drawn from, each in amortised constant time.

    It draws by stochastic acceptance against the largest weight seen lately. If that ever wastes many
    attempts, it groups the weights by powers of two, after which a draw averages at most two. Only one thread
    may use it at a time.

    Args:
        weights: Finite numbers, none negative and not all zero, or none yet. They are copied.
        rng: A seed or a numpy Generator, which is read once; fresh entropy if None.

    Example:
        >>> from evoframe.sampling import Wheel
        >>> wheel = Wheel([1, 0], rng=1)
        >>> wheel.draw()
        0
        >>> wheel[0], wheel[1] = 0, 2.5
        >>> wheel.draw(3).tolist()
        [1, 1, 1]
    """

    def __init__(self, weights: ArrayLike = (), rng: Randomness = None) -> None:
        array, self._ceiling = checked_weights(weights)
        if len(array) and not self._ceiling:
            raise no_positive_weight(len(array))
        self._weights = array.copy()  # zeros follow the first `_size`
        self._size = len(array)
        self._positive = int(np.count_nonzero(array))
        self._groups: Groups | None = None
        self._state = np.array([seed_from(rng)])
        self._single = np.empty(1, np.int64)
        self._attempts = self._draws = 0
        self._plan_review()

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"Wheel({short_repr(self._weights[: min(self._size, 20)])})"

    def __copy__(self) -> "Wheel":
        return copy.deepcopy(self)  # two wheels that shared arrays would corrupt each other

    def __getitem__(self, index: SupportsIndex) -> float:
        return self._weights.item(self._position(index))

    def __setitem__(self, index: SupportsIndex, weight: SupportsFloat) -> None:
        position = self._position(index)
        self._set(position, _checked_weight(position, weight))

    def append(self, weight: SupportsFloat) -> None:
        """Add a weight at the next index.

        Args:
            weight: A finite number, 0 or more.

        Example:
            >>> from evoframe.sampling import Wheel
            >>> wheel = Wheel()
            >>> wheel.append(2)
            >>> len(wheel), wheel[0]
            (1, 2.0)
        """
        checked = _checked_weight(self._size, weight)
        if self._size == len(self._weights):
            self._weights = np.concatenate((self._weights, np.zeros(self._size + 16)))
            self._groups = self._groups and group(self._weights)
        self._size += 1
        self._set(self._size - 1, checked)

    @overload
    def draw(self, k: None = None) -> int: ...

    @overload
    def draw(self, k: int) -> Indices: ...

    def draw(self, k: int | None = None) -> int | Indices:
        """Draw with replacement, by the weights as they are now.

        Args:
            k: How many indices to return, as an array. If None, one index is returned as an int.

        Example:
            >>> from evoframe.sampling import Wheel
            >>> Wheel([0, 1]).draw(), Wheel([0, 1]).draw(2).tolist()
            (1, [1, 1])
        """
        if not self._positive:
            raise no_positive_weight(self._size)
        if k is None:
            self._fill(self._single)
            return self._single.item()
        picks = room_for(whole_number("k", k))
        self._fill(picks)
        return picks

    @property
    def mean_attempts(self) -> float:
        """The attempts that draws have taken on average; before the first, the paper's τ = w_max/⟨w⟩.

        Example:
            >>> from evoframe.sampling import Wheel
            >>> Wheel([1, 1, 4]).mean_attempts
            2.0
        """
        if self._draws:
            return self._attempts / self._draws
        if not self._positive:
            return math.nan
        return self._size / float((self._weights / self._weights.max()).sum())

    def _position(self, index: SupportsIndex) -> int:
        try:
            position = operator.index(index)
        except TypeError as error:
            raise InputError(f"a wheel's index must be a whole number, got {short_repr(index)}") from error
        if not -self._size <= position < self._size:
            raise _NoSuchIndex(f"index {position} is outside a wheel of {self._size} weights")
        return position % self._size

    def _set(self, position: int, weight: float) -> None:
        self._positive += (weight > 0) - (self._weights.item(position) > 0)
        if self._groups:
            reweigh(*self._groups, position, weight)
        else:
            self._weights[position] = weight
            if weight > self._ceiling:
                self._ceiling = weight

    def _fill(self, picks: Indices) -> None:
        while not self._groups:
            allowed = self._review_at - self._attempts
            filled, attempts = _accept(self._weights, self._size, self._ceiling, allowed, self._state, picks)
            self._attempts += attempts
            self._draws += filled
            if filled == len(picks):
                return
            picks = picks[filled:]
            self._review()
        self._attempts += _accept_in_groups(*self._groups, self._state, picks)
        self._draws += len(picks)

    def _review(self) -> None:
        """Look at all weights, which the attempts since the last look have paid for."""
        if self._draws < self._draws_due:
            self._groups = group(self._weights)
        else:
            self._ceiling = largest(self._weights)
            self._plan_review()

    def _plan_review(self) -> None:
        period = self._size // 4 + 4096
        self._review_at = self._attempts + period
        self._draws_due = self._draws + period // _PATIENCE


def _checked_weight(position: int, weight: Any) -> float:
    try:
        if not isinstance(weight, str | bytes | complex) and 0 <= (number := float(weight)) < math.inf:
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"weights[{position}] must be finite and not negative, got {short_repr(weight)}")


@kernel
def _accept(
    weights: Floats, size: int, ceiling: float, allowed: int, saved: Array, picks: Indices
) -> tuple[int, int]:
    """The paper's loop, an attempt at a time, for up to `allowed`. Gives the picks and attempts made."""
    lift = LIFT if ceiling < 1 / LIFT else 1.0
    state = saved[0]
    filled = attempts = 0
    while filled < len(picks) and attempts < allowed:
        state, candidate = next_below(state, size)
        state, uniform = next_uniform(state)
        picks[filled] = candidate
        filled += uniform * (ceiling * lift) < weights[candidate] * lift
        attempts += 1
    saved[0] = state
    return filled, attempts


@kernel
def _accept_in_groups(
    weights: Floats, _places: Indices, members: Array, table: Indices, saved: Array, picks: Indices
) -> int:
    total = total_bound(table)
    attempts = 0
    for i in range(len(picks)):
        saved[0], picks[i], taken = draw_member(weights, members, table, total, saved[0])
        attempts += taken
    return attempts
