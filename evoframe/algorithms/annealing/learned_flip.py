"""A mutation of bits and choices that learns which changes pay."""

import numpy as np

from evoframe.algorithms.annealing.learned import (
    CANDIDATES,
    ENTRY,
    KIND,
    UNDOING,
    Experience,
    LearnedMoves,
    next_kind,
    promise,
)
from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed, next_below, next_uniform, stream
from evoframe.core.context import Context
from evoframe.core.problem import Problem
from evoframe.core.space import Space
from evoframe.genomes.value_table import COUNT, FIRST, LOW, STRIDE, has_few_values, next_other, value_table

_SINGLE, _EXCHANGE, _STRETCH, _SCATTERED = range(4)
_MOST_ENTRIES = 2**22


class LearnedFlip(LearnedMoves):
    """Changes one gene, a stretch or a few anywhere, or exchanges two, each as often as that has been paying.

    It is for bits, spins, choices and whole numbers used as labels, and learns which genes are worth a
    change. Gains of several children are combined, and a restart begins a few moves from the run's best.
    It suits `annealing` survival.

    Example:
        >>> import evoframe as ef
        >>> ef.maximize(sum, ef.Binary(20), crossover="none", mutation="learned_flip", seed=1).best_value
        20.0
    """

    name = "learned_flip"
    kinds = 4

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return has_few_values(problem.space)

    def entries(self, space: Space) -> int:
        entries = int(value_table(space)[:, COUNT].sum())
        return entries if entries <= _MOST_ENTRIES else 0

    def move(self, genomes: Genomes, experience: Experience, moves: Indices, context: Context) -> None:
        _change(genomes, value_table(context.problem.space), *experience, moves, draw_seed(context.rng))


@kernel
def _change(
    genomes: Genomes,
    values: Indices,
    shares: Floats,
    history: Floats,
    step: float,
    typical_gain: float,
    moves: Indices,
    seed: np.uint64,
) -> None:
    state = stream(seed, 0)
    for row in range(len(genomes)):
        genome = genomes[row]
        state, kind = next_kind(state, shares)
        moves[row, KIND] = kind
        if kind == _SINGLE:
            state = _change_one(genome, values, history, step, typical_gain, moves, row, state)
        elif kind == _EXCHANGE:
            state = _exchange(genome, values, state)
        else:
            state = _change_several(genome, values, kind == _STRETCH, state)


@kernel
def _change_one(
    genome: Array,
    values: Indices,
    history: Floats,
    step: float,
    typical_gain: float,
    moves: Indices,
    row: int,
    state: np.uint64,
) -> np.uint64:
    best, chosen, new = -1.0, row, row  # placeholders; a literal 0 would compile the callees twice
    for _ in range(CANDIDATES if len(history) else 1):
        state, gene = next_below(state, len(genome))
        state, value = next_other(state, values, gene, np.int64(genome[gene]))
        entry = _entry(values, gene, value)
        worth = promise(history, entry, step, typical_gain) if len(history) else 1.0
        if worth > best:
            is_idle = value == genome[gene]
            for sibling in range(max(0, row - CANDIDATES), row):
                is_idle |= moves[sibling, ENTRY] == entry
            if best < 0 or not is_idle:
                best, chosen, new = 0.0 if is_idle else worth, gene, value
    moves[row, ENTRY], moves[row, UNDOING] = (
        _entry(values, chosen, new),
        _entry(values, chosen, np.int64(genome[chosen])),
    )
    genome[chosen] = new
    return state


@kernel
def _entry(values: Indices, gene: int, value: int | np.int64) -> int:
    """The row of the history for setting a gene to this value."""
    return int(values[gene, FIRST] + min(value - values[gene, LOW], values[gene, COUNT] - 1))


@kernel
def _exchange(genome: Array, values: Indices, state: np.uint64) -> np.uint64:
    """Two unequal genes exchange their values, which keeps every count, as a limit on one may demand."""
    state, one = next_below(state, len(genome))
    unequal = 0
    for gene in range(len(genome)):
        unequal += genome[gene] != genome[one]
    if unequal:
        state, skipped = next_below(state, unequal)
        other = -1
        while skipped >= 0:
            other += 1
            skipped -= genome[other] != genome[one]
        if _allows(values, one, np.int64(genome[other])) and _allows(values, other, np.int64(genome[one])):
            genome[one], genome[other] = genome[other], genome[one]
    return state


@kernel
def _allows(values: Indices, gene: int, value: int | np.int64) -> bool:
    return bool(0 <= value - values[gene, LOW] < values[gene, COUNT] * values[gene, STRIDE])


@kernel
def _change_several(genome: Array, values: Indices, in_a_row: bool, state: np.uint64) -> np.uint64:
    """At least two, with a heavy tail (after Doerr, Le, Makhmara and Nguyen, 2017)."""
    state, uniform = next_uniform(state)
    state, gene = next_below(state, len(genome))
    for _ in range(int(min(2 / (1 - uniform), len(genome)))):
        state, value = next_other(state, values, gene, np.int64(genome[gene]))
        genome[gene] = value
        state, anywhere = next_below(state, len(genome))
        gene = (gene + 1) % len(genome) if in_a_row else anywhere
    return state
