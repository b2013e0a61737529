"""Crossovers of permutations."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below
from evoframe.core.problem import Problem
from evoframe.operators.crossover.pairs import PairCrossover, begin_pair, next_cuts


class PermutationCrossover(PairCrossover):
    needs = "permutation"
    cost = 4.0


class OrderCrossover(PermutationCrossover):
    """Order crossover (Davis, 1985): a child keeps a stretch of one parent, the rest in the other's order.

    It suits problems in which it matters what comes before what.
    """

    name = "ox"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], bool]:
        return _around_stretch, False


class PartiallyMapped(PermutationCrossover):
    """Partially mapped crossover (Goldberg and Lingle, 1985): the parents exchange a stretch, by swaps.

    Most items stay where they were, so it suits assignments.
    """

    name = "pmx"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], bool]:
        return _around_stretch, True


class CycleCrossover(PermutationCrossover):
    """Cycle crossover (Oliver, Smith and Holland, 1987): every item keeps the position it has in one parent.

    The parents exchange every other cycle of the positions at which they differ.
    """

    name = "cycle"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None]]:
        return (_cycle,)


@kernel
def copy_pair(children: Genomes, pair: int, parents: Genomes) -> None:
    """Keep a pair's two rows, which are about to be overwritten."""
    for side in range(2):
        for gene in range(children.shape[1]):
            parents[side, gene] = children[2 * pair + side, gene]


@kernel
def _locate(genome: Array, positions: Array) -> None:
    for gene in range(len(genome)):
        positions[genome[gene]] = gene


@kernel
def _around_stretch(
    mapped: bool, children: Genomes, rate: float, seed: np.uint64, start: int, stop: int
) -> None:
    genes = children.shape[1]
    parents, positions = np.empty((2, genes), np.int32), np.empty(genes, np.int32)
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed:
            state, left, right = next_cuts(state, genes + 1)
            copy_pair(children, pair, parents)
            for side in range(2):
                child = children[2 * pair + side]
                _locate(child, positions)
                if mapped:
                    _take_stretch(child, positions, parents[1 - side], left, right)
                else:
                    _keep_stretch(child, positions, parents[1 - side], left, right)


@kernel
def _keep_stretch(child: Array, positions: Array, mate: Array, left: int, right: int) -> None:
    genes, free = len(child), right
    for step in range(right, right + genes):
        item = mate[step if step < genes else step - genes]
        if not left <= positions[item] < right:
            child[free if free < genes else free - genes] = item
            free += 1


@kernel
def _take_stretch(child: Array, positions: Array, mate: Array, left: int, right: int) -> None:
    for gene in range(left, right):
        wanted, displaced = mate[gene], child[gene]
        child[positions[wanted]], child[gene] = displaced, wanted
        positions[displaced], positions[wanted] = positions[wanted], gene


@kernel
def _cycle(children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    genes = children.shape[1]
    positions = np.empty(genes, np.int32)  # in the first parent; -1 once that position has been visited
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed:
            first, second = children[2 * pair], children[2 * pair + 1]
            _locate(first, positions)
            # Starting anywhere lets the same two parents have different children.
            state, offset = next_below(state, genes)
            exchanging = False
            for step in range(offset, offset + genes):
                gene = step if step < genes else step - genes
                if first[gene] == second[gene] or positions[first[gene]] < 0:
                    continue
                while gene >= 0:
                    one, other = first[gene], second[gene]
                    if exchanging:
                        first[gene], second[gene] = other, one
                    positions[one] = -1
                    gene = positions[other]
                exchanging = not exchanging
