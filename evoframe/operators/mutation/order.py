"""Mutations of permutations. Each struck gene makes one move, with another position drawn at random."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below
from evoframe.core.problem import Problem
from evoframe.operators.mutation.genewise import GenewiseMutation, begin_block, next_struck

_SWAP, _INVERSION, _INSERTION, _SCRAMBLE, _ANY = range(5)


class PermutationMutation(GenewiseMutation):
    needs = "permutation"
    move: ClassVar[int]

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], int]:
        return _reorder, self.move


class Swap(PermutationMutation):
    """An item changes places with another. It suits assignments."""

    name = "swap"
    move = _SWAP


class Inversion(PermutationMutation):
    """The stretch from an item to another is reversed. It suits tours."""

    name = "inversion"
    move = _INVERSION


class Insertion(PermutationMutation):
    """An item moves to another position, and those between close up. It suits schedules."""

    name = "insertion"
    move = _INSERTION


class Scramble(PermutationMutation):
    """The stretch from an item to another is shuffled."""

    name = "scramble"
    move = _SCRAMBLE


class Rearrange(PermutationMutation):
    """A swap, an inversion or an insertion, with equal chance. It suits an order of unknown meaning."""

    name = "rearrange"
    move = _ANY


@kernel
def _reorder(move: int, genomes: Genomes, log_miss: float, seed: np.uint64, start: int, stop: int) -> None:
    genes = genomes.shape[1]
    for block in range(start, stop if genes > 1 else start):
        state, struck, end = begin_block(genomes, block, log_miss, seed)
        while struck < end:
            row, gene = divmod(struck, genes)
            state, other = next_below(state, genes - 1)
            state = _make_move(move, genomes[row], gene, other + (other >= gene), state)
            state, struck = next_struck(state, struck, log_miss)


@kernel
def _make_move(move: int, genome: Array, gene: int, other: int, state: np.uint64) -> np.uint64:
    left, right = min(gene, other), max(gene, other)
    if move == _ANY:
        state, move = next_below(state, _SCRAMBLE)  # the moves listed before it
    if move == _SWAP:
        _swap(genome, left, right)
    elif move == _INVERSION:
        for inward in range((right - left + 1) // 2):
            _swap(genome, left + inward, right - inward)
    elif move == _INSERTION:
        direction = 1 if other > gene else -1
        for place in range(gene, other, direction):
            _swap(genome, place, place + direction)
    else:
        for place in range(left, right):
            state, ahead = next_below(state, right + 1 - place)
            _swap(genome, place, place + ahead)
    return state


@kernel
def _swap(genome: Array, one: int, other: int) -> None:
    genome[one], genome[other] = genome[other], genome[one]
