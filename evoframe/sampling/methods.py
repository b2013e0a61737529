"""`roulette`, and the choice among its methods."""

import functools
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from evoframe.compute.arrays import Floats, Indices
from evoframe.errors import InputError, short_repr, suggest
from evoframe.sampling.acceptance import LIFT, accept, hybrid
from evoframe.sampling.arguments import (
    Randomness,
    checked_weights,
    no_positive_weight,
    positive_number,
    room_for,
    seed_from,
    whole_number,
)
from evoframe.sampling.distinct import draw_distinct
from evoframe.sampling.search import binary, linear

Method: TypeAlias = Literal["auto", "acceptance", "hybrid", "binary", "linear"]

# The attempts a draw may average before the hybrid takes over.
_PATIENCE = {"auto": 5.0, "acceptance": 256.0}
_FILLERS = {"hybrid": hybrid, "binary": binary, "linear": linear}
_METHODS = (*_PATIENCE, *_FILLERS)


def roulette(
    weights: ArrayLike,
    k: int,
    rng: Randomness = None,
    method: Method = "auto",
    replace: bool = True,
    bound: float | None = None,
    cutoff: float | None = None,
) -> Indices:
    """Draw `k` indices, each with a probability in proportion to its weight.

    Args:
        weights: Finite numbers, none negative and not all zero. They are never changed.
        k: How many indices to draw.
        rng: A seed or a numpy Generator; fresh entropy if None.
        method: All give the same distribution. `acceptance` picks an index uniformly and keeps it with
            probability w/w_max. `hybrid` draws dominant weights by search and the rest by acceptance. `auto`
            starts with the first and turns to the second if that is faster; `acceptance` does so only where
            it would crawl. `binary` and `linear` are the classic searches.
        replace: If false, no index comes twice, and the result is in draw order.
        bound: A known upper bound on the weights, to accept against in place of w_max.
        cutoff: Weights act as min(w, cutoff).

    Returns:
        An int64 array of `k` indices. A seed gives the same ones on any processor.

    Example:
        >>> from evoframe.sampling import roulette
        >>> picks = roulette([1, 0, 4], 10_000, rng=1)
        >>> [round(picks.tolist().count(index) / 10_000, 1) for index in range(3)]
        [0.2, 0.0, 0.8]
        >>> sorted(roulette([1, 0, 4], 2, replace=False).tolist())
        [0, 2]
    """
    array, top = checked_weights(weights)
    count = whole_number("k", k)
    if method not in _METHODS:
        raise InputError(f"method cannot be {short_repr(method)}; {suggest(method, _METHODS)}")
    if replace not in (True, False):
        raise InputError(f"replace must be True or False, got {short_repr(replace)}")
    if top == 0:
        raise no_positive_weight(len(array))
    if bound is not None and top > (bound := positive_number("bound", bound)):
        index = int(np.argmax(array > bound))
        raise InputError(f"weights[{index}] must be at most the bound of {bound}, got {array[index]}")
    if cutoff is not None and top > (cutoff := positive_number("cutoff", cutoff)):
        top, bound = cutoff, None
        array = array if replace else np.minimum(array, cutoff)
    if replace:
        return draw_indices(array, top, count, seed_from(rng), method, bound)
    if count > (positive := np.count_nonzero(array > 0)):
        raise InputError(f"k must be at most the {positive} positive weights if replace=False, got {count}")
    return draw_distinct(
        array, count, seed_from(rng), functools.partial(draw_indices, method=method, bound=bound)
    )


def draw_indices(
    weights: Floats, top: float, count: int, seed: np.uint64, method: str = "auto", bound: float | None = None
) -> Indices:
    """`roulette` with replacement, unchecked. `top` is the largest weight, or a cut-off below it."""
    picks = room_for(count)
    if top < 1 / LIFT:
        weights, top, bound = np.minimum(weights, top) * LIFT, top * LIFT, bound and bound * LIFT
    if method in _FILLERS:
        _FILLERS[method](weights, top, seed, picks)
    elif (filled := accept(weights, bound or top, _PATIENCE[method], seed, picks)) < count:
        hybrid(weights, top, ~seed, picks[filled:])
    return picks
