"""A search along one gene at a time."""

import math
from typing import Any

import numpy as np

from evoframe.algorithms.limits import numeric_stop, onto_equalities
from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.core.algorithm import BARE, OneObjective, Task
from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import Mutation, SurvivalPool
from evoframe.genomes.box import CHOICE, CONTINUOUS, WHOLE, box_of, settle

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples leave the smallest gaps in a range, however many are taken
# Shares of a gene's range: the first step, the step after a jump, and the reach of a jump to a nearby basin.
_LONGEST_STEP, _FRESH_STEP, _NEAR = 0.2, 0.01, 0.15
# These trade the separable functions of the BBOB benchmark, which need turns, against all the others.
_TRIES_TO_HALVE_ITS_TURNS = 20  # a gene, since a jump last paid
_MOST_SLOWING, _SLOWING_BY_CONSTRAINTS = 12, 6  # constraints tie genes together
_UNSET = np.empty(0)


class CoordinateState(OperatorState):
    """All but the gains outlasts restarts."""

    start: Array = _UNSET  # the genome from which this population began
    steps: Floats = _UNSET  # each gene's next one, as a share of its range; 0 while it rests
    jumps: Floats = _UNSET  # where each gene last jumped, within its range and nearby
    tries: int = 0
    last_jump: int = 0  # the tries when a jump last paid
    gains: tuple[list[int], list[float]] | None = None  # the genes and values that paid last time


class Coordinate(Mutation):
    """Each child changes one gene, in turn: by that gene's learned step, or by a jump within its range.

    The jumps cover the range evenly, so they find the best basin of a gene that does not depend on the
    others. Changes that paid are then tried together. It goes on from the run's best genome at each restart,
    and in a portfolio it gets fewer turns while no jump pays. It is meant for `plus` survival with strong
    selection, and no crossover.

    Example:
        >>> import evoframe as ef
        >>> keys = {"crossover": "none", "selection": {"name": "truncation", "fraction": 0.01}, "seed": 1}
        >>> keys |= {"mutation": "coordinate", "stop": {"evaluations": 1000}}
        >>> ef.minimize(lambda x: abs(x - 7).sum(), ef.Integer(0, 99, size=3), **keys).best_genome
        array([7, 7, 7])
    """

    name = "coordinate"
    needs = "bounded"

    def begin(self, genomes: Genomes, context: Context) -> None:
        state = CoordinateState(context.memory)
        state.gains = None
        if context.best is None:
            return
        if not np.array_equal(state.start, context.best.genome):
            state.steps = np.where(state.steps == 0, _FRESH_STEP, state.steps)
        genomes[:] = state.start = context.best.genome
        self.mutate(genomes[1:], context)

    def mutate(self, genomes: Genomes, context: Context) -> None:
        state, rng = CoordinateState(context.memory), context.rng
        lows, highs, kinds = box_of(context.problem.space)
        free, count = (highs > lows).nonzero()[0], len(genomes)
        if not len(free):
            return
        if not len(state.steps):
            state.steps, state.jumps = np.full(len(lows), _LONGEST_STEP), rng.random((len(lows), 2))
        genes, next_steps, jumped = np.full(count, -1), np.zeros(count), np.zeros(count, np.bool_)
        merged = _merge_gains(genomes, state)
        genes[merged:] = free[(state.tries + np.arange(count - merged)) % len(free)]
        steps, jumps = state.steps.copy(), state.jumps.copy()
        _probe(lows, highs, kinds, genes, rng.random((count, 2)), steps, jumps, genomes, next_steps, jumped)
        state.steps, state.jumps, state.tries = steps, jumps, state.tries + count - merged
        context.notes.update(coordinate_genes=genes, coordinate_steps=next_steps, coordinate_jumped=jumped)
        context.work += count * _slowing((state.tries - state.last_jump) / len(free), context)

    def takes_late_children(self) -> bool:
        return True

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        state, notes = CoordinateState(context.memory), context.notes
        state.gains, scores = None, pool.scores[len(pool.parents) :]
        winners = (scores > pool.scores[pool.lineage]).nonzero()[0]
        if not len(winners) or "coordinate_genes" not in notes:
            return
        steps = state.steps = state.steps.copy()
        gains: dict[int, float] = {}
        for child in winners[scores[winners].argsort(kind="stable")].tolist():  # the best writes last
            if (gene := notes["coordinate_genes"][child]) >= 0:
                steps[gene] = notes["coordinate_steps"][child]
            changed = (pool.children[child] != pool.parents[pool.lineage[child]]).nonzero()[0]
            gains.update(zip(changed.tolist(), pool.children[child, changed].tolist(), strict=True))
        if notes["coordinate_jumped"][winners].any():
            state.last_jump = state.tries
        # A lone gain is in the best member already, unless it came late and was made on an earlier one.
        if (len(winners) > 1 and len(gains) > 1) or "foreign" in notes:
            state.gains = list(gains), list(gains.values())


def _merge_gains(genomes: Genomes, state: CoordinateState) -> int:
    """Give the first child all the changes that paid last time. Returns 1 if there were any."""
    if state.gains is None:
        return 0
    genes, values = state.gains
    genomes[0, genes] = values
    return 1


def _slowing(tries_in_vain: float, context: Context) -> float:
    """What a child is charged beyond its evaluation, so that a portfolio's other members get the turns."""
    best, objectives = context.best, context.problem.objectives
    # Until there is a feasible genome, this search helps to find one.
    is_constrained = best is not None and len(best.outcome) > objectives and best.outcome[objectives] <= 0
    slowing: float = tries_in_vain / _TRIES_TO_HALVE_ITS_TURNS + _SLOWING_BY_CONSTRAINTS * is_constrained
    return min(slowing, _MOST_SLOWING)


@kernel
def _probe(
    lows: Floats,
    highs: Floats,
    kinds: Array,
    genes: Indices,
    uniforms: Floats,
    steps: Floats,
    jumps: Floats,
    genomes: Genomes,
    next_steps: Floats,
    jumped: Mask,
) -> None:
    """Change each child's gene. `steps` goes on as if that will fail, and `next_steps` is for if it pays."""
    for child in range(len(genes)):
        gene = genes[child]
        if gene < 0:
            continue
        low, high, kind, value = lows[gene], highs[gene], kinds[gene], float(genomes[child, gene])
        toss, jitter = uniforms[child, 0], uniforms[child, 1]
        if kind != CHOICE and steps[gene] and toss < 0.5:
            step = steps[gene] * (0.75 + jitter / 2)
            next_steps[child] = 2 * step if abs(step) < _LONGEST_STEP else step
            steps[gene] = _after_a_failure(steps[gene], value, high - low, kind)
        else:
            is_near = 1 if kind != CHOICE and jitter < 0.5 else 0
            place = jumps[gene, is_near] = (jumps[gene, is_near] + _GOLDEN) % 1.0
            next_steps[child], step = _FRESH_STEP, _NEAR * (2 * place - 1)
            jumped[child] = not is_near or abs(step) > 2 * _FRESH_STEP
            if not is_near:
                margin = 0.0 if kind == CONTINUOUS else 0.5
                genomes[child, gene] = settle(
                    low - margin + place * (high - low + 2 * margin), low, high, kind
                )
                continue
        change = step * (high - low)
        if kind == WHOLE and abs(change) < 1:
            change = math.copysign(1.0, change)
        genomes[child, gene] = settle(value + change, low, high, kind)


@kernel
def _after_a_failure(step: float, value: float, span: float, kind: int) -> float:
    """Back the other way and half as far. When that is tiny, a real rests and a whole number starts anew."""
    if kind == WHOLE:
        return step / -2 if abs(step) * span > 0.6 else math.copysign(_LONGEST_STEP, -step)
    return step / -2 if abs(step) > 1e-13 * abs(value) / span + 1e-14 else 0.0


class CoordinateSearch(OneObjective):
    """Changes one gene at a time. For genes that hardly depend on each other, and to polish an answer.

    The mutation `coordinate` does the work.
    """

    name = "coordinate_search"
    needs = "bounded"

    def recipe(self, task: Task) -> dict[str, Any]:
        genes = task.problem.space.genes
        population = min(4 + genes, 30)  # a child for each gene, and a few for combinations
        return BARE | {
            "population": population,
            "selection": {"name": "truncation", "fraction": 0.01},
            "mutation": "coordinate",
            "local_search": onto_equalities(task.problem),
            "survival": "plus",
            "constraint_handling": None,  # so that a short run has a feasible answer too
            "restart": {"patience": 20 * math.ceil(genes / population), "tolerance": 0.01},
            "stop": numeric_stop(task.problem),
        }
