"""From outcomes to scores: one number for each member, larger is better, whatever the problem."""

import numpy as np

from evoframe.compute.arrays import Floats, Indices, Mask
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
    # Without a value, a genome still shows the way by its violation, if that is a number.
    infeasible = (violations > 0) & ((violations < np.inf) | ~np.isnan(outcomes[:, 0]))
    if infeasible.any():
        _rank_below(scores, infeasible, violations[infeasible])
    return scores


def pareto_front(outcomes: Floats, problem: Problem) -> Indices:
    """One member for each outcome that no other dominates, in order of the first objective.

    Only feasible members count, or the least violating ones if there are none.
    """
    costs = _costs(outcomes, problem)
    members = np.flatnonzero(score(outcomes, problem) > -np.inf)
    if len(members) == 0:
        return members
    violations = total_violations(outcomes, problem.objectives)[members]
    members = members[violations <= max(violations.min(), 0.0)]
    members = members[_fronts(np.clip(np.fmin(costs[members], np.inf), -_HUGE, _HUGE)) == 0]
    _, distinct = np.unique(outcomes[members, : problem.objectives], axis=0, return_index=True)
    front: Indices = members[distinct]
    return front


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
    # Copies get no room of their own, and do not take away that of the first among them.
    order = np.lexsort(costs.T)
    distinct = order[np.append(True, (costs[order[1:]] != costs[order[:-1]]).any(axis=1))]
    room = np.zeros(len(costs))
    for column in np.ascontiguousarray(costs.T):
        _add_gaps(column, fronts, distinct[np.lexsort((column[distinct], fronts[distinct]))], room)
    return -0.5 - fronts - 0.5 / (1.0 + room)


@kernel
def _add_gaps(costs: Floats, fronts: Indices, order: Indices, room: Floats) -> None:
    """Add the gap between each member's two neighbours. `order` sorts by front, then by cost."""
    first = 0
    while first < len(order):
        last = first
        while last + 1 < len(order) and fronts[order[last + 1]] == fronts[order[first]]:
            last += 1
        span = costs[order[last]] - costs[order[first]]
        if span > 0 or first == last:
            room[order[first]] = room[order[last]] = np.inf
            for place in range(first + 1, last):
                room[order[place]] += (costs[order[place + 1]] - costs[order[place - 1]]) / span
        first = last + 1
