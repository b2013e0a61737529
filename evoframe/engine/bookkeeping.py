"""Follow the best genome, the counters and the history from one generation to the next."""

import functools
import math

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.core.context import Best
from evoframe.core.problem import Problem
from evoframe.engine.state import UNRANKED, HistoryRow, Population, RankKey, State

_is_close = functools.partial(math.isclose, rel_tol=1e-5)
_DIVERSITY_PAIRS = 16
_DIVERSITY_GENES = 100_000  # in all, so that long genomes take fewer pairs


def leader(problem: Problem, outcomes: Floats) -> tuple[int, RankKey]:
    """The best row on the first objective, feasibility first, and its key.

    A genome without a value can lead only by a violation that shows the way to feasible ones.
    """
    row, violation, cost = _first_in_rank(outcomes, problem.objectives, -1.0 if problem.maximise[0] else 1.0)
    return row, (violation, cost)


@kernel
def _first_in_rank(outcomes: Floats, objectives: int, sign: float) -> tuple[int, float, float]:
    first, least_violation, least_cost = 0, np.inf, np.inf
    for row in range(len(outcomes)):
        cost, violation = (
            sign * outcomes[row, 0],
            outcomes[row, objectives] if outcomes.shape[1] > objectives else 0.0,
        )
        cost, violation = (
            cost if cost < np.inf else np.inf,
            violation if violation < np.inf else np.inf,
        )  # NaN
        is_usable = cost < np.inf or 0 < violation < np.inf
        if is_usable and (
            violation < least_violation or (violation == least_violation and cost < least_cost)
        ):
            first, least_violation, least_cost = row, violation, cost
    return first, least_violation, least_cost


def rank_key(problem: Problem, best: Best | None) -> RankKey:
    return leader(problem, best.outcome[None])[1] if best else UNRANKED


def note_best(problem: Problem, state: State, member: int, genomes: Genomes, outcomes: Floats) -> RankKey:
    """Keep the best of a member's new genomes if it is the run's best, and return its key."""
    row, key = leader(problem, outcomes)
    if key < state.record:
        # Contradictory constraints would otherwise keep a run going on ever smaller gains.
        is_negligible = key[0] > 0 and all(map(_is_close, key, state.record))
        state.unimproved = state.unimproved if is_negligible else 0
        state.record, state.finder = key, member
        state.best = Best(genomes[row].copy(), outcomes[row].copy())
        state.demes[member].last_gain = state.demes[member].age
    return key


def present_best(problem: Problem, state: State) -> Best | None:
    """The best member as last scored. With noise, the record of a run is only its luckiest draw."""
    leaders = [(leader(problem, population.outcomes), population) for population in state.populations]
    (row, key), (genomes, outcomes, _) = min(leaders, key=lambda pair: pair[0][1])
    return Best(genomes[row].copy(), outcomes[row].copy()) if key < UNRANKED else None


def history_row(state: State, settled: list[tuple[Population, float]]) -> HistoryRow:
    """`settled` holds each population that this generation has made, with its diversity."""
    mean = diversity = 0.0
    for population, own_diversity in settled:
        mean += _finite_mean(population.outcomes) / len(settled)
        diversity += own_diversity / len(settled)
    best = float(state.best.outcome[0]) if state.best else math.nan
    return HistoryRow(len(state.history), state.evaluations, best, mean, diversity, state.finder)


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
