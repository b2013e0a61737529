"""Sort individuals into non-dominated fronts, each in the order that DEAP gives it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Indices
from evoframe.deap.genes import Individual
from evoframe.deap.scores import (
    exact_table,
    fitnesses_of,
    inherit_from_deap,
    is_infeasible,
    nan_positions,
    values_of,
)
from evoframe.errors import InputError, short_repr, suggest

_SORTS = ("standard", "log")
_MOST_OBJECTIVES = 255  # what moocore can sort
_MOST_PAIRS = 2**22  # compared at a time, to bound the memory


def failed_positions(fitnesses: list[Any]) -> list[int]:
    """Where a fitness is infeasible or has a NaN. With a NaN, dominance could go round in a circle."""
    rows = values_of(fitnesses, weighted=True)
    infeasible = [] if all(rows) else [place for place, each in enumerate(fitnesses) if is_infeasible(each)]
    return nan_positions(rows) + infeasible if rows else []


def sorted_fronts(
    members: Sequence[Individual], count: int, nd: str
) -> tuple[list[list[Individual]], list[Individual]]:
    """The best fronts, as many as hold `count` members, and apart from them the members that failed."""
    if nd not in _SORTS:
        raise InputError(f"nd cannot be {short_repr(nd)}; {suggest(nd, _SORTS)}")
    fitnesses = fitnesses_of(members) if count else []
    failed = set(failed_positions(fitnesses))
    if failed:
        sound = [member for place, member in enumerate(members) if place not in failed]
        return sorted_fronts(sound, count, nd)[0], [members[place] for place in sorted(failed)]
    if not fitnesses:
        return [], []
    has_own_dominance = nd == "standard" and not inherit_from_deap(fitnesses, ("dominates", "__eq__"))
    if has_own_dominance or len(fitnesses[0].wvalues) > _MOST_OBJECTIVES:
        from deap import tools

        return (tools.sortLogNondominated if nd == "log" else tools.sortNondominated)(members, count), []
    return _fronts_by_values(members, values_of(fitnesses, weighted=True), count, nd), []


def _fronts_by_values(
    members: Sequence[Individual], rows: list[Any], count: int, nd: str
) -> list[list[Individual]]:
    """Members with equal values are sorted as one point, and stay together."""
    by_values: dict[Any, list[Individual]] = {}
    try:
        for member, row in zip(members, rows, strict=True):
            by_values.setdefault(row, []).append(member)
    except TypeError:
        raise InputError(f"fitness values must be numbers, got {short_repr(row)}") from None
    groups, table = list(by_values.values()), exact_table(list(by_values))
    if len(groups) == 1:
        return groups
    # Ranks on each objective dominate as the values do, and are finite and exact whatever the values are.
    costs = np.array([np.unique(-column, return_inverse=True)[1] for column in table.T])
    depths = _depths(costs)
    order = np.lexsort((*costs[::-1], depths)) if nd == "log" else depths.argsort(kind="stable")
    fronts: list[list[Individual]] = []
    start, points = 0, order[:0]
    for stop in np.bincount(depths).cumsum().tolist():
        previous, points = points, order[start:stop]
        if nd == "standard" and len(previous) > 1 and len(points) > 1:
            points = points[_last_dominators(costs[:, previous], costs[:, points]).argsort(kind="stable")]
        fronts.append([member for point in points.tolist() for member in groups[point]])
        start, count = stop, count - len(fronts[-1])
        if count <= 0:
            break
    return fronts


def _depths(costs: Indices) -> Indices:
    """The front of each column of `costs`, counted from 0."""
    if len(costs) == 1:
        only: Indices = costs[0]
        return only
    import moocore

    depths: Indices = moocore.pareto_rank(np.ascontiguousarray(costs.T, np.float64))
    return depths - int(depths.min())  # older versions count from 1


def _last_dominators(previous: Indices, front: Indices) -> Indices:
    """For each point, the last one in the previous front that dominates it.

    That is when it joins its own front in the sort of Deb et al. (2002), and so it decides their order.
    """
    step = max(1, _MOST_PAIRS // previous.size)
    from_the_end = [
        (previous[:, None, ::-1] <= front[:, start : start + step, None]).all(axis=0).argmax(axis=1)
        for start in range(0, front.shape[1], step)
    ]
    places: Indices = previous.shape[1] - 1 - np.concatenate(from_the_end)
    return places
