"""The best genome so far, and the history's row for each generation."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.core.context import Best
from evoframe.core.problem import Problem
from evoframe.engine.plan import Plan
from evoframe.engine.progress import UNRANKED, RankKey, leader, rank_key
from evoframe.engine.state import HistoryRow, Population, State

_DIVERSITY_PAIRS = 16
_DIVERSITY_GENES = 100_000  # in all, so that long genomes take fewer pairs


def note_best(plan: Plan, state: State, member: int, genomes: Genomes, outcomes: Floats) -> RankKey:
    """Keep the best of a member's new genomes if it is the run's best, and return its key."""
    row, key = leader(plan.problem, outcomes)
    if state.progress.note(key, plan.stop.tolerance or 0.0):
        state.best, state.finder = Best(genomes[row].copy(), outcomes[row].copy()), member
        if plan.problem.objectives == 1 or not plan.round:  # one end of a front does not earn more turns
            state.demes[member].last_gain = state.demes[member].age
    return key


def best_so_far(plan: Plan, state: State) -> Best | None:
    """Also of what has been evaluated in a step that is not finished."""
    if state.islands:
        bests = [best_so_far(plan, part) for part in state.parts]
        return min(bests, key=lambda best: rank_key(plan.problem, best))
    for genomes, outcomes in () if plan.rescore and state.best else state.unfinished():
        row, key = leader(plan.problem, outcomes)
        if key < state.record:
            return Best(genomes[row], outcomes[row])
    return state.best


def present_best(plan: Plan, state: State) -> Best | None:
    """The best member as last scored, since with noise the record of a run is only its luckiest draw.

    An operator's estimate goes before it, unless the member leads by more than luck or has met the target.
    """
    problem, target = plan.problem, plan.stop.target
    leaders = [(leader(problem, population.outcomes), population) for population in state.populations]
    (row, key), (genomes, outcomes, _) = min(leaders, key=lambda pair: pair[0][1])
    best = Best(genomes[row].copy(), outcomes[row].copy()) if key < UNRANKED else None
    if target is not None and key <= (0.0, -target if problem.maximise[0] else target):
        return best
    for recipe, deme in zip(plan.recipes, state.demes, strict=True):
        for operator in recipe.learners:
            if estimate := operator.estimate(deme.memories.get(operator.role, {})):
                (violation, cost), luck = rank_key(problem, estimate[0]), estimate[1]
                if (violation, cost - luck) < key:
                    best, key = estimate[0], (violation, cost - luck)
    return best


def history_row(state: State, best: Best | None, mean: float, diversity: float) -> HistoryRow:
    value = best.outcome.item(0) if best else math.nan
    return HistoryRow(len(state.history), state.evaluations, value, mean, diversity, state.finder)


def describe(plan: Plan, populations: list[Population]) -> tuple[float, float]:
    """The mean and the diversity: in a round, of the populations together; in a turn, their average."""
    if len(populations) == 1:
        genomes, outcomes, _ = populations[0]
    elif plan.round and populations:
        outcomes = np.concatenate([population.outcomes[:, :1] for population in populations])
        genomes = np.concatenate([population.genomes for population in populations])
    else:
        figures = [describe(plan, [population]) for population in populations]
        mean, diversity = (sum(each[column] / len(figures) for each in figures) for column in (0, 1))
        return float(mean), float(diversity)
    return _finite_mean(outcomes), diversity_of(plan.problem, genomes)


def describe_each(problem: Problem, genomes: Array, outcomes: Floats) -> Iterator[tuple[float, float]]:
    """The same for a stack of populations, at less cost for each."""
    count, members, genes = genomes.shape
    distances = np.zeros((count, 1))
    if count and members > 1:
        pairs = [genomes.take(rows, 1).reshape(-1, genes) for rows in _pairs(members, genes)]
        distances = problem.distances(*pairs).reshape(count, -1)
    return zip(map(_finite_mean, outcomes), [sum(row) / len(row) for row in distances.tolist()], strict=True)


def final_history(plan: Plan, state: State) -> list[HistoryRow]:
    """With a row for the round in which the run ended. It stays out of the state, as the round may go on."""
    counted = state.history[-1].evaluations if state.history else 0
    if not plan.round or state.evaluations == counted or not state.populations:
        return state.history
    return [*state.history, history_row(state, best_so_far(plan, state), *describe(plan, state.populations))]


@kernel
def _finite_mean(outcomes: Floats) -> float:
    """The mean of the first objective's finite values; NaN if there is none."""
    mean, count = 0.0, 0
    for value in outcomes[:, 0]:
        count += math.isfinite(value)
    for value in outcomes[:, 0]:
        if math.isfinite(value):
            mean += value / count  # dividing first keeps values near the largest float from overflowing
    return mean if count else math.nan


def diversity_of(problem: Problem, genomes: Genomes) -> float:
    """The mean distance over a few pairs, half the population apart so that they are not siblings."""
    if len(genomes) < 2:
        return 0.0
    firsts, seconds = _pairs(*genomes.shape)
    distances: list[float] = problem.distances(genomes.take(firsts, 0), genomes.take(seconds, 0)).tolist()
    return sum(distances) / len(distances)


@functools.lru_cache
def _pairs(members: int, genes: int) -> tuple[Indices, Indices]:
    half = members // 2
    firsts = np.arange(0, half, -(-half // min(_DIVERSITY_PAIRS, 1 + _DIVERSITY_GENES // genes)))
    return firsts, firsts + half
