"""From outcomes to scores: one number for each member, larger is better, whatever the problem."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.core.outcomes import total_violations
from evoframe.core.problem import Problem

MOST_OBJECTIVES = 255  # what moocore can sort

_HUGE = np.finfo(float).max / 2  # the gap between two such values is still finite


def score(outcomes: Floats, problem: Problem) -> Floats:
    """A score for each row of outcomes; -inf for a NaN or the worst infinity.

    With constraints or several objectives, scores can only be compared within one call. Feasible members
    come first, and the rest follow in order of violation (Deb, 2000).
    """
    if outcomes.shape[1] == 1:
        return _single_scores(outcomes, problem)
    violations = total_violations(outcomes, problem.objectives)
    feasible = violations <= 0
    if problem.objectives == 1:
        scores = np.where(feasible, _single_scores(outcomes, problem), -np.inf)
    else:
        costs = _costs(outcomes, problem)
        ranked = feasible & (costs < np.inf).all(axis=1)
        scores = np.full(len(outcomes), -np.inf)
        if ranked.any():
            scores[ranked] = _pareto_scores(costs[ranked])
    infeasible = _shows_the_way(outcomes, violations)
    if infeasible.any():
        _rank_below(scores, infeasible, violations[infeasible])
    return scores


def least_violating(outcomes: Floats, problem: Problem) -> tuple[Indices, float]:
    """The rows that may stand on a front, and their violation: the feasible, or else the nearest to it."""
    violations = total_violations(outcomes, problem.objectives)
    is_ranked = (violations <= 0) & (_costs(outcomes, problem) < np.inf).all(axis=1)
    if is_ranked.any():
        return is_ranked.nonzero()[0], 0.0
    rows = _shows_the_way(outcomes, violations).nonzero()[0]
    least = float(violations[rows].min(initial=np.inf))
    return rows[violations[rows] == least], least


def finite_costs(outcomes: Floats, problem: Problem) -> Floats:
    """Smaller is better in every column. A NaN is the worst, and the gap between any two is finite."""
    return np.asarray(np.maximum(np.fmin(_costs(outcomes, problem), _HUGE), -_HUGE))


def undominated(costs: Floats) -> Indices:
    """The rows that no other dominates, and one of those that are equal."""
    import moocore

    return moocore.is_nondominated(costs).nonzero()[0] if len(costs) > 1 else np.arange(len(costs))


def ranked_costs(outcomes: Floats, scores: Floats, problem: Problem) -> tuple[Indices, Floats, Floats]:
    """The members that `score` has sorted into fronts, their costs, and each one's front."""
    feasible = total_violations(outcomes, problem.objectives) <= 0
    members = (feasible & (scores > -np.inf)).nonzero()[0]
    costs = finite_costs(outcomes[members], problem)
    return members, costs, np.floor(-0.25 - scores[members])  # front f scores from -f - 1 to -f - 0.5


def _shows_the_way(outcomes: Floats, violations: Floats) -> Mask:
    """The infeasible rows. Without a value, a genome still ranks by its violation, if that is a number."""
    return np.asarray((violations > 0) & ((violations < np.inf) | ~np.isnan(outcomes[:, 0])))


def _single_scores(outcomes: Floats, problem: Problem) -> Floats:
    values = outcomes[:, 0]
    scores: Floats = np.fmax(values if problem.maximise[0] else -values, -np.inf)  # fmax passes over NaN
    return scores


def _costs(outcomes: Floats, problem: Problem) -> Floats:
    return outcomes[:, : problem.objectives] * np.where(problem.maximise, -1.0, 1.0)


def _rank_below(scores: Floats, infeasible: Mask, violations: Floats) -> None:
    """Space the violations evenly under the feasible scores. Subtracting them would lose the small ones."""
    levels, level = np.unique(violations, return_inverse=True)
    finite = np.isfinite(scores)
    worst, best = (float(scores[finite].min()), float(scores[finite].max())) if finite.any() else (0.0, 0.0)
    step = max((best - worst or abs(worst) or 1.0) / len(levels), 4 * abs(worst) * 2.0**-52, 5e-324)
    if worst - step * len(levels) == -np.inf:  # no room is left below, so only the order can be kept
        scores[finite] = np.unique(scores[finite], return_inverse=True)[1]
        worst, step = 0.0, 1.0
    scores[infeasible] = worst - step * (level + 1)


def _fronts(costs: Floats) -> Indices:
    """Each row's non-dominated front, counted from 0."""
    if costs.shape[1] == 1:
        return np.unique(costs[:, 0], return_inverse=True)[1]
    import moocore

    fronts: Indices = moocore.pareto_rank(costs).astype(np.int64)
    return fronts - int(fronts.min())  # older versions count from 1


def _pareto_scores(costs: Floats) -> Floats:
    """The front, and within it the crowding distance (Deb, Pratap, Agarwal and Meyarivan, 2002)."""
    costs = np.clip(costs, -_HUGE, _HUGE)
    fronts = _fronts(costs)
    columns = np.ascontiguousarray(costs.T)
    levels = _levels(columns)
    # Copies get no room of their own, and do not take away that of the first among them.
    order = np.lexsort(levels)
    distinct = order[np.append(True, np.diff(levels.take(order, axis=1)).any(axis=0))]
    room = np.zeros(len(costs))
    orders = distinct[levels.take(distinct, axis=1).argsort(kind="stable")]
    _add_gaps(columns, fronts, orders, room)
    return -0.5 - fronts - 0.5 / (1.0 + room)


def _levels(columns: Floats) -> Array:
    """Each value's rank in its row, ties alike. A stable sort is far quicker on 16 bits than on floats."""
    places = columns.argsort() + np.arange(0, columns.size, columns.shape[1])[:, None]
    ascending = columns.take(places)
    levels = np.zeros(columns.shape, np.uint16 if columns.shape[1] <= 2**16 else np.int64)
    levels.put(places[:, 1:], (ascending[:, 1:] != ascending[:, :-1]).cumsum(axis=1))
    return levels


@kernel
def _add_gaps(columns: Floats, fronts: Indices, orders: Indices, room: Floats) -> None:
    """For each objective, add the gap between a member's two neighbours in its front."""
    last = np.empty(len(fronts), np.int64)  # of each front
    before, latest = np.empty(len(fronts), np.int64), np.empty(len(fronts), np.int64)  # met in each front
    spans = np.empty(len(fronts))
    for objective in range(len(columns)):
        costs, order = columns[objective], orders[objective]
        for member in order:
            last[fronts[member]], latest[fronts[member]] = member, -1
        for member in order:
            front = fronts[member]
            if latest[front] < 0:
                spans[front], before[front] = costs[last[front]] - costs[member], -1
                if spans[front] > 0 or member == last[front]:
                    room[member] = room[last[front]] = np.inf
            else:
                if before[front] >= 0 and spans[front] > 0:
                    room[latest[front]] += (costs[member] - costs[before[front]]) / spans[front]
                before[front] = latest[front]
            latest[front] = member
