"""The mutation of subsets, which learns what each item is worth."""

import math
from typing import Self, cast

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed, next_below, next_gap, next_uniform, stream
from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import SurvivalPool
from evoframe.core.problem import Problem
from evoframe.errors import InputError, wrong
from evoframe.genomes.subset import Subset
from evoframe.io.limits import require_memory
from evoframe.operators.crossover.subset import differences
from evoframe.operators.mutation.genewise import RateMutation

# Variances are shares of an untried item's; the others are in typical gains, so no unit matters.
# They were set on the subsets of the genomes benchmark.
_NOISE = 0.01  # the variance of a gain
_DRIFT = 0.003  # added to the variance of a merit at each trial, since merits depend on the other items
_LARGEST_GAIN = 10.0  # so that one penalty does not drown all else
_USUAL_LOSS = 3.0  # beyond it, the items that left take more of the blame
_OPTIMISM = 5.0  # the bonus of an untried item
_TRUST = 2.0  # children for each item, without a new best, after which half of the guidance is left
_TYPICAL_RATE = 0.2  # at which the typical gain follows each generation's median
_MOST_ENTRANTS = 1000  # of a tournament among items; more would pick hardly better, and take longer
_HUGE = 1e290  # sums of gains must not overflow


class MeritsState(OperatorState):
    merits: Floats | None = None  # of each item
    variances: Floats  # of the merits
    typical: float  # the size of a gain or a loss
    stalled: int = 0  # children since the last new best


class ReplaceItems(RateMutation):
    """An item gives way to one from outside; or, where the size may vary, an item is added or dropped.

    It estimates each item's merit from how children differ from their parents, in items and in score. A
    guided move tends to drop an item of low merit, and to add one of high merit or one that is little tried.
    Such moves become rarer while they bring no new best.
    """

    name = "replace_items"
    needs = "subset"

    guided: float = Field(
        0.8, ge=0, le=1, description="The greatest share of guided moves; the others are random."
    )

    def fitted(self, problem: Problem, population: int) -> Self:
        items = cast(Subset, problem.space).item_count
        try:
            require_memory(32 * items if self.guided else 0, f"learning the merits of {items} items")
        except InputError as error:
            raise wrong("guided", f"must be 0 here: {error}") from None
        return super().fitted(problem, population)

    def begin(self, genomes: Genomes, context: Context) -> None:
        MeritsState(context.memory).forget()

    def mutate(self, genomes: Genomes, context: Context) -> None:
        space, state = cast(Subset, context.problem.space), MeritsState(context.memory)
        if not (log_miss := self.log_miss(space.genes)):
            return
        guided, merits, hopes = 0.0, np.empty(0), np.empty(0)
        if state.merits is not None:
            guided = self.guided / (1 + state.stalled / (_TRUST * space.item_count))
            merits = state.merits
            hopes = merits + _OPTIMISM * state.typical * np.sqrt(state.variances)
        _mutate(
            genomes, space.least, space.item_count, merits, hopes, guided, log_miss, draw_seed(context.rng)
        )

    def takes_late_children(self) -> bool:
        return True

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        state, items = MeritsState(context.memory), cast(Subset, context.problem.space).item_count
        parents, children = np.split(pool.scores, [len(pool.parents)])
        with np.errstate(all="ignore"):
            gains = children - parents[pool.lineage]
        sizes = np.sort(np.abs(gains[(np.abs(gains) < _HUGE) & (gains != 0)]))
        if not self.guided or not len(sizes):
            return
        median = float(sizes[len(sizes) // 2])
        if state.merits is None:
            state.merits, state.variances, state.typical = np.zeros(items), np.ones(items), median
        state.typical += _TYPICAL_RATE * (median - state.typical)
        state.stalled = 0 if children.max() > parents.max() else state.stalled + len(children)
        gains = np.clip(gains, -_LARGEST_GAIN * state.typical, _LARGEST_GAIN * state.typical)
        # An island's arrays can come back from a worker read-only.
        state.merits = np.require(state.merits, requirements="W")
        state.variances = np.require(state.variances, requirements="W")
        _update(
            pool.parents, pool.children, pool.lineage, gains, state.typical, state.merits, state.variances
        )


@kernel
def _update(
    parents: Genomes,
    children: Genomes,
    lineage: Indices,
    gains: Floats,
    typical: float,
    merits: Floats,
    variances: Floats,
) -> None:
    """A Kalman filter without covariances: a gain is the merit that came in, less the merit that left."""
    items, signs = np.empty(2 * children.shape[1], np.int64), np.empty(2 * children.shape[1], np.int64)
    for row in range(len(children)):
        count = differences(children[row], parents[lineage[row]], len(merits), items, signs)
        surprise, total = gains[row], _NOISE
        for place in range(count):
            surprise -= signs[place] * merits[items[place]]
        # A loss far beyond the usual shows that a vital item left, and says little about one that came in.
        doubt = max(0.0, -gains[row] / (_USUAL_LOSS * typical) - 1) ** 2
        for place in range(count):
            total += abs(signs[place]) * variances[items[place]] + (signs[place] < 0) * doubt
        for place in range(count if math.isfinite(surprise) else 0):
            if signs[place]:
                item = items[place]
                weight = (variances[item] + (signs[place] < 0) * doubt) / total
                merits[item] += signs[place] * weight * surprise
                variances[item] = variances[item] * (1 - weight) + _DRIFT


@kernel
def _mutate(
    genomes: Genomes,
    least: int,
    unused: int,
    merits: Floats,
    hopes: Floats,
    guided: float,
    log_miss: float,
    seed: np.uint64,
) -> None:
    state, struck = next_gap(stream(seed, 0), log_miss)
    while struck < genomes.size:
        genome = genomes[struck // genomes.shape[1]]
        size = _place_of(genome, unused)
        state, drops, adds = _next_move(state, size > least, size < len(genome), 0 < size < unused)
        state, chance = next_uniform(state)
        newcomer = unused
        if adds:  # chosen first, or the item that leaves could come straight back
            state, entrants = _next_entrants(state, unused - size if chance < guided else 0)
            state, newcomer = _best_outside(state, genome[:size], unused, hopes, entrants)
        place = size
        if drops:
            state, entrants = _next_entrants(state, size if chance < guided else 0)
            state, place = _worst_inside(state, genome[:size], merits, entrants)
        if adds or drops:
            _put(genome, place, newcomer)
        state, gap = next_gap(state, log_miss)
        struck += 1 + gap


@kernel
def _next_move(
    state: np.uint64, may_drop: bool, may_add: bool, may_swap: bool
) -> tuple[np.uint64, bool, bool]:
    """Whether an item leaves, and whether one comes in. There are few drops to try, so they are rarer."""
    drops, adds, swaps = 1 * may_drop, 3 * may_add, 2 * may_swap
    state, ticket = next_below(state, drops + adds + swaps)
    if ticket < drops + adds:
        return state, ticket < drops, ticket >= drops
    return state, may_swap, may_swap


@kernel
def _next_entrants(state: np.uint64, candidates: int) -> tuple[np.uint64, int]:
    """The size of a tournament, even on a log scale, since nothing says how far the merits can be trusted."""
    state, uniform = next_uniform(state)
    return state, int(2 * float(min(candidates, _MOST_ENTRANTS)) ** uniform) if candidates else 1


@kernel
def _best_outside(
    state: np.uint64, chosen: Array, items: int, hopes: Floats, entrants: int
) -> tuple[np.uint64, int]:
    state, best = next_below(state, items - len(chosen))
    for item in chosen:  # counts only the items outside
        best += item <= best
    for _ in range(entrants - 1):
        state, rival = next_below(state, items)
        if hopes[rival] > hopes[best]:
            place = _place_of(chosen, rival)
            best = best if place < len(chosen) and chosen[place] == rival else rival
    return state, best


@kernel
def _worst_inside(state: np.uint64, chosen: Array, merits: Floats, entrants: int) -> tuple[np.uint64, int]:
    state, worst = next_below(state, len(chosen))
    for _ in range(entrants - 1):
        state, rival = next_below(state, len(chosen))
        if merits[chosen[rival]] < merits[chosen[worst]]:
            worst = rival
    return state, worst


@kernel
def _place_of(rising: Array, item: int) -> int:
    """How many entries are below the item. Numba's `searchsorted` takes far longer to compile."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < item else (low, middle)
    return low


@kernel
def _put(genome: Array, place: int, item: int) -> None:
    """Write an item over the one at `place`, and move it to where the order wants it."""
    while place > 0 and genome[place - 1] > item:
        genome[place], place = genome[place - 1], place - 1
    while place + 1 < len(genome) and genome[place + 1] < item:
        genome[place], place = genome[place + 1], place + 1
    genome[place] = item
