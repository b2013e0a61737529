"""The best genome so far, and the history's row for each generation."""

import functools
import math

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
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


def history_row(plan: Plan, state: State, populations: list[Population], best: Best | None) -> HistoryRow:
    """A round describes its populations together, and a turn each of them, on average."""
    if plan.round and len(populations) > 1:
        values = np.concatenate([population.outcomes[:, :1] for population in populations])
        groups = [(np.concatenate([population.genomes for population in populations]), values)]
    else:
        groups = [population[:2] for population in populations]
    mean = diversity = 0.0
    for genomes, outcomes in groups:
        mean += _finite_mean(outcomes) / len(groups)
        diversity += diversity_of(plan.problem, genomes) / len(groups)
    value = float(best.outcome[0]) if best else math.nan
    return HistoryRow(len(state.history), state.evaluations, value, mean, diversity, state.finder)


def final_history(plan: Plan, state: State) -> list[HistoryRow]:
    """With a row for the round in which the run ended. It stays out of the state, as the round may go on."""
    counted = state.history[-1].evaluations if state.history else 0
    if not plan.round or state.evaluations == counted or not state.populations:
        return state.history
    return [*state.history, history_row(plan, state, state.populations, best_so_far(plan, state))]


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
    rows = _pairs(*genomes.shape)
    sample = genomes.take(rows, axis=0)
    distances: list[float] = problem.distances(sample[0], sample[1]).tolist()
    return sum(distances) / len(distances)


@functools.lru_cache
def _pairs(members: int, genes: int) -> Indices:
    half = members // 2
    firsts = np.arange(0, half, -(-half // min(_DIVERSITY_PAIRS, 1 + _DIVERSITY_GENES // genes)))
    return np.array([firsts, firsts + half])
