"""The selection of NSGA-III (Deb and Jain, 2014), with DEAP's choice of normalisation."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evoframe.compute.arrays import Floats, Indices
from evoframe.deap.arguments import as_sequence, whole_number
from evoframe.deap.chance import permutation, words
from evoframe.deap.fronts import sorted_fronts
from evoframe.deap.genes import Individual
from evoframe.deap.scores import exact_table, fitnesses_of, picked, values_of
from evoframe.errors import InputError, short_repr

_OFF_AXIS_PENALTY = 1e6
_LEAST_INTERCEPT = 1e-6
_NEAR_TIE = 1e-9  # of a point's squared length; far above the rounding error of a matrix product


class NSGA3Memory(NamedTuple):
    """What the next generation's call can be given. The points are costs: `wvalues` with the other sign."""

    best_point: Any
    worst_point: Any
    extreme_points: Any


def selNSGA3(
    individuals: Sequence[Individual],
    k: int,
    ref_points: ArrayLike,
    nd: str = "log",
    best_point: ArrayLike | None = None,
    worst_point: ArrayLike | None = None,
    extreme_points: ArrayLike | None = None,
    return_memory: bool = False,
) -> Any:
    """Whole non-dominated fronts, and then members of the next near the least used reference directions.

    Fitnesses that are infeasible or have a NaN come last.

    Args:
        individuals: The population to pick from. Nobody is picked twice.
        k: How many picks to return, if there are that many individuals.
        ref_points: One row for each direction, such as `deap.tools.uniform_reference_points` makes.
        nd: Which of DEAP's sorts to agree with on the order within a front: `standard` or `log`.
        best_point: The ideal point so far, from an earlier call. It counts only with `worst_point`.
        worst_point: The worst cost so far on each objective, from an earlier call.
        extreme_points: The extreme points so far, from an earlier call.
        return_memory: Whether to return a pair: the picks, and those three points as a named tuple.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(0, 4), (3, 3), (4, 0)]]
        >>> sorted(each.fitness.values for each in selNSGA3(population, 2, [[0, 1], [1, 0]]))
        [(0.0, 4.0), (4.0, 0.0)]
    """
    count = whole_number("k", k)
    fronts, failed = sorted_fronts(as_sequence(individuals), count, nd)
    chosen = list(itertools.chain.from_iterable(fronts))
    memory = NSGA3Memory(best_point, worst_point, extreme_points)
    if chosen:
        costs = -exact_table(values_of(fitnesses_of(chosen), weighted=True)).astype(np.float64)
        if not costs.size:
            raise InputError("the individuals have no fitness values; evaluate them before selection")
        # A single objective lies on the diagonal, whatever the directions' dimension, as in DEAP.
        directions = _points("ref_points", ref_points, costs.shape[1] if costs.shape[1] > 1 else None)
        with np.errstate(all="ignore"):  # infinite costs give NaN, as in DEAP
            memory = _updated(memory, costs)
            ranges = _intercepts(memory, costs) - memory.best_point + math.ulp(1.0)
            niches, distances = _nearest((costs - memory.best_point) / ranges, directions)
        settled = len(chosen) - len(fronts[-1])
        filled = np.bincount(niches[:settled], minlength=len(directions))
        chosen[settled:] = picked(fronts[-1], _niching_order(niches[settled:], distances[settled:], filled))
    chosen = (chosen + failed)[:count]
    return (chosen, memory) if return_memory else chosen


def _points(name: str, given: Any, objectives: int | None) -> Floats:
    try:
        points = np.array(given, np.float64, ndmin=2)
        if points.ndim == 2 and points.size and objectives in (None, points.shape[1]):
            return points
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} must have one column for each objective ({objectives or 1}), got {short_repr(given)}"
    )


def _updated(memory: NSGA3Memory, costs: Floats) -> NSGA3Memory:
    objectives = costs.shape[1]
    best, worst = costs.min(axis=0), costs.max(axis=0)
    if memory.best_point is not None and memory.worst_point is not None:
        best = np.minimum(best, _points("best_point", memory.best_point, objectives).min(axis=0))
        worst = np.maximum(worst, _points("worst_point", memory.worst_point, objectives).max(axis=0))
    if memory.extreme_points is not None:
        costs = np.vstack((costs, _points("extreme_points", memory.extreme_points, objectives)))
    offsets = np.ascontiguousarray((costs - best).T)
    penalties = np.where(np.identity(objectives, bool), 1.0, _OFF_AXIS_PENALTY)
    extremes = [(offsets * penalty[:, None]).max(axis=0).argmin() for penalty in penalties]
    return NSGA3Memory(best, worst, costs[extremes])


def _intercepts(memory: NSGA3Memory, costs: Floats) -> Any:
    """Where the plane through the extreme points cuts the axes, or the worst costs if it is degenerate."""
    corners = memory.extreme_points - memory.best_point
    try:
        normal = np.linalg.solve(corners, np.ones(len(corners)))
    except np.linalg.LinAlgError:
        return memory.worst_point
    cuts = 1 / normal
    is_outside = (normal == 0) | (cuts <= _LEAST_INTERCEPT) | (cuts + memory.best_point > memory.worst_point)
    return cuts if np.allclose(corners @ normal, 1) and not is_outside.any() else costs.max(axis=0)


def _nearest(points: Floats, directions: Floats) -> tuple[Indices, Floats]:
    """Each point's nearest reference line, and its distance from it."""
    points = np.broadcast_to(points, (len(points), directions.shape[1]))
    lengths = np.linalg.norm(directions, axis=1)
    # The nearest line has the longest projection. One matrix product rules out all but near ties.
    squares = np.square(points @ (directions.T / lengths))
    cutoffs = squares.max(axis=1) - _NEAR_TIE * np.square(points).sum(axis=1)
    rows, lines = np.divmod(np.flatnonzero(~(squares < cutoffs[:, None])), len(directions))
    along = (points[rows] * directions[lines]).sum(axis=1) / lengths[lines]
    feet = along[:, None] * directions[lines] / lengths[lines, None]
    distances = np.full(squares.shape, math.inf)
    distances[rows, lines] = np.linalg.norm(feet - points[rows], axis=1)
    niches = distances.argmin(axis=1)
    return niches, distances[np.arange(len(points)), niches]


def _niching_order(niches: Indices, distances: Floats, filled: Indices) -> Indices:
    """The order in which the last front's members are taken, given how many each niche already has.

    The emptiest niche always goes next. So members queue within their niches, and all are then sorted by how
    full the niche is when their turn comes.
    """
    shuffled = permutation(len(niches))
    by_distance = shuffled[np.lexsort((np.fmax(distances, -math.inf)[shuffled], niches[shuffled]))]
    sorted_niches = niches[by_distance]
    places = np.arange(len(niches)) - sorted_niches.searchsorted(sorted_niches)
    # An empty niche takes its nearest member first. All others queue in random order.
    tickets = np.where((places == 0) & (filled[sorted_niches] == 0), -1, words(len(niches)))
    queue = by_distance[np.lexsort((tickets, sorted_niches))]
    return queue[np.lexsort((words(len(niches)), filled[sorted_niches] + places))]
