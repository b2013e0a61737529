"""Survival by reference directions, for many objectives."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.core.context import Context, Memory
from evoframe.core.operators import SurvivalPool
from evoframe.operators.directions import reference_directions
from evoframe.operators.ranking import ranked_costs
from evoframe.operators.survival import Nsga2, fittest

_PENALTY = 5.0  # for the distance from a direction, beside the distance along it
_ON_AXIS = 1e-3  # of an objective's span; a member that is this near to an axis counts as on it
_LEAST_SPAN = 1e-6  # of the population's; an intercept below it comes from a degenerate plane


class Nsga3(Nsga2):
    """NSGA-III, for many objectives: the last front that fits is thinned along evenly spread directions.

    Deb and Jain (2014). There is a direction for each member, and the objectives are scaled by the front's
    extent. Among the members near one direction, progress along it counts too (Yuan, Xu, Wang and Yao, 2016).

    Example:
        >>> import evoframe as ef
        >>> problem = {"name": "dtlz2", "objectives": 4}
        >>> result = ef.run({"problem": problem}, survival="nsga3", population=20, seed=1)
        >>> bool(((result.front**2).sum(axis=1) < 1.1).all())  # the true front is the unit sphere
        True
    """

    name = "nsga3"

    def begin(self, genomes: Genomes, context: Context) -> None:
        context.memory.clear()

    def survive(self, pool: SurvivalPool, context: Context) -> Indices:
        size = len(pool.parents)
        members, costs, fronts = ranked_costs(pool.outcomes, pool.scores, context.problem)
        if len(members) <= size:
            return fittest(pool.scores, size)
        last = np.partition(fronts, size - 1)[size - 1]
        rows = context.rng.permutation((fronts <= last).nonzero()[0])  # the order breaks ties
        members, costs, fronts = members[rows], costs[rows], fronts[rows]
        points = _normalised(costs, fronts == fronts.min(), context.memory)
        niches, distances = np.empty(len(points), np.int64), np.empty(len(points))
        _associate(points, _unit_columns(points.shape[1], size), niches, distances)
        distances[fronts < last] = -1.0
        order = distances.argsort(kind="stable")
        turns = np.empty(len(points), np.int64)
        _count_before(order, niches, np.zeros(size, np.int64), turns)
        turns[fronts < last] = -1
        survivors: Indices = members[turns.argsort(kind="stable")[:size]]
        return survivors


def _unit_columns(objectives: int, count: int) -> Floats:
    directions = reference_directions(objectives, count).T
    return np.ascontiguousarray(directions / np.sqrt(np.square(directions).sum(axis=0)))


def _normalised(costs: Floats, is_first: Mask, memory: Memory) -> Floats:
    """Costs with the ideal point at 0, and the plane through the front's corners meeting each axis at 1."""
    ideal = memory["ideal"] = np.minimum(costs.min(axis=0), memory.get("ideal", np.inf))
    points = costs - ideal
    widest = points.max(axis=0)
    widest[widest == 0] = 1.0
    candidates = np.concatenate((memory.get("corners", costs[:0]), costs[is_first]))
    with np.errstate(all="ignore"):
        offsets = candidates - ideal
        rows = np.zeros(len(ideal), np.int64)
        _find_corners(offsets / memory.get("spans", widest), rows)
        memory["corners"] = candidates[rows]
        spans = _intercepts(offsets[rows] / widest) * widest
        if not (spans > _LEAST_SPAN * widest).all():
            spans = points[is_first].max(axis=0)
        memory["spans"] = np.where(spans > _LEAST_SPAN * widest, np.minimum(spans, widest), widest)
    return np.asarray(points / memory["spans"])


def _intercepts(corners: Floats) -> Floats:
    try:
        return 1 / np.linalg.solve(corners, np.ones(len(corners)))
    except np.linalg.LinAlgError:
        return np.zeros(len(corners))


@kernel
def _find_corners(points: Floats, corners: Indices) -> None:
    """For each axis, the row that is nearest to it; of those on it, the nearest to the ideal point."""
    for axis in range(points.shape[1]):
        least = np.inf
        for row in range(len(points)):
            reach = points[row, axis]
            for other in range(points.shape[1]):
                if other != axis and points[row, other] > _ON_AXIS:
                    reach = max(reach, points[row, other] / _ON_AXIS**2)
            if reach < least:
                least, corners[axis] = reach, row


@kernel
def _associate(points: Floats, directions: Floats, niches: Indices, distances: Floats) -> None:
    """Each point's nearest direction and penalised distance. Directions are columns, which vectorises."""
    along = np.empty(directions.shape[1])
    for row in range(len(points)):
        square = 0.0
        for niche in range(len(along)):
            along[niche] = 0.0
        for axis in range(points.shape[1]):
            value = points[row, axis]
            square += value * value
            for niche in range(len(along)):
                along[niche] += value * directions[axis, niche]
        nearest, longest = 0, along[0]
        for niche in range(len(along)):
            if along[niche] > longest:
                nearest, longest = niche, along[niche]
        niches[row] = nearest
        distances[row] = longest + _PENALTY * np.sqrt(max(square - longest * longest, 0.0))


@kernel
def _count_before(order: Indices, niches: Indices, counts: Indices, turns: Indices) -> None:
    """How many of its niche precede each member. Taking members by that count fills the emptiest first."""
    for row in order:
        turns[row] = counts[niches[row]]
        counts[niches[row]] += 1
