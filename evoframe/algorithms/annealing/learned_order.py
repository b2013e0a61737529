"""A mutation of permutations that learns what their order means."""

import numpy as np

from evoframe.algorithms.annealing.learned import (
    CANDIDATES,
    ENTRY,
    KIND,
    Experience,
    LearnedMoves,
    Lessons,
    Walker,
    begin_step,
    next_kind,
    promise,
    try_moves,
)
from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel, lean_kernel
from evoframe.compute.streams import draw_seed, next_below, next_uniform, stream
from evoframe.core.context import Context
from evoframe.core.space import Space
from evoframe.core.strides import Stride
from evoframe.engine.strides.steps import has_room

_KINDS = 4
_SWAP, _INVERSION, _INSERTION, _BLOCK = range(_KINDS)
_MOST_ITEMS = 512  # whose pairs are remembered, in 16 MiB


class LearnedRearrange(LearnedMoves):
    """A swap, an inversion, or the insertion of an item or a stretch, each as often as it has been paying.

    Up to 512 items it also learns which pairs of items are worth a move. Gains of several children are
    combined, and a restart begins a few moves from the run's best. It suits `annealing` survival.

    Example:
        >>> import evoframe as ef
        >>> keys = {"crossover": "none", "mutation": "learned_rearrange", "seed": 1}
        >>> ef.minimize(lambda x: abs(x - range(8)).sum(), ef.Permutation(8), **keys).best_value
        0.0
    """

    name = "learned_rearrange"
    needs = "permutation"

    def kinds(self, space: Space) -> int:
        return _KINDS

    def entries(self, space: Space) -> int:
        return _KINDS * space.genes**2 if space.genes <= _MOST_ITEMS else 0

    def move(self, genomes: Genomes, experience: Experience, moves: Indices, context: Context) -> None:
        if genomes.shape[1] > 1:
            _rearrange(genomes, *experience, moves, draw_seed(context.rng))

    def walk(self, stride: Stride, walker: Walker, lessons: Lessons, context: Context) -> Walker:
        return _walk(stride, walker, lessons) if stride.parents.shape[1] > 1 else walker


@lean_kernel
def _walk(stride: Stride, walker: Walker, lessons: Lessons) -> Walker:
    goes_on = True
    while goes_on and has_room(stride):
        seed, (step, typical_gain, _) = begin_step(stride, walker, lessons), walker.learned
        _rearrange(stride.children, lessons.shares, lessons.history, step, typical_gain, lessons.moves, seed)
        walker, goes_on = try_moves(stride, walker, lessons)
    return walker


@kernel
def _rearrange(
    genomes: Genomes,
    shares: Floats,
    history: Floats,
    step: float,
    typical_gain: float,
    moves: Indices,
    seed: np.uint64,
) -> None:
    state, genes = stream(seed, 0), genomes.shape[1]
    for row in range(len(genomes)):
        genome, best, source, target = genomes[row], -1.0, 0, 1
        state, kind = next_kind(state, shares)
        for _ in range(CANDIDATES if len(history) else 1):
            state, one = next_below(state, genes)
            state, other = next_below(state, genes - 1)
            other += other >= one
            if kind == _SWAP and genome[one] > genome[other]:
                one, other = other, one
            entry = (kind * genes + genome[one]) * genes + genome[other]
            worth = promise(history, entry, step, typical_gain) if len(history) else 1.0
            if kind == _INVERSION and abs(one - other) == 1:  # which would change nothing
                worth = 0.0
            if worth > best:
                best, source, target, moves[row, ENTRY] = worth, one, other, entry
        moves[row, KIND] = kind
        state, uniform = next_uniform(state)
        _make_move(genome, kind, source, target, uniform)


@kernel
def _make_move(genome: Array, kind: int, source: int, target: int, uniform: float) -> None:
    """All but a swap make neighbours of the items at the two places, so that the pair names the move."""
    if kind == _SWAP:
        genome[source], genome[target] = genome[target], genome[source]
    elif kind == _INVERSION:
        _reverse(genome, min(source + 1, target), max(source, target + 1))
    else:
        room = (target if target > source else len(genome)) - source
        end = source + (min(room, int(2 * (room / 2 + 0.5) ** uniform)) if kind == _BLOCK else 1)
        left, middle, right = (source, end, target + 1) if target > source else (target, source, end)
        _reverse(genome, left, middle)  # three reversals exchange two stretches
        _reverse(genome, middle, right)
        _reverse(genome, left, right)


@kernel
def _reverse(genome: Array, start: int, stop: int) -> None:
    for inward in range((stop - start) // 2):
        left, right = start + inward, stop - 1 - inward
        genome[left], genome[right] = genome[right], genome[left]
