"""Crossovers that exchange genes between two parents and leave each gene at its position."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_bits
from evoframe.core.problem import Problem
from evoframe.operators.crossover.pairs import PairCrossover, begin_pair, next_cuts


class PositionalCrossover(PairCrossover):
    needs = "positional"
    cost = 0.1


class OnePoint(PositionalCrossover):
    """The parents exchange everything after one random cut."""

    name = "one_point"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None]]:
        return (_one_point,)


class TwoPoint(PositionalCrossover):
    """The parents exchange a random stretch: the genes between two cuts, of which one may be the end."""

    name = "two_point"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None]]:
        return (_two_point,)


class Uniform(PositionalCrossover):
    """The parents exchange each gene on the toss of a coin."""

    name = "uniform"

    def recipe(self, problem: Problem) -> tuple[Callable[..., None]]:
        return (_uniform,)


@kernel
def _exchange(first: Array, second: Array) -> None:
    # Over slices, because an index that counts from 0 needs no test for being negative, and so vectorises.
    for gene in range(len(first)):
        first[gene], second[gene] = second[gene], first[gene]


@kernel
def _one_point(children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed:
            state, cut = next_below(state, children.shape[1] - 1)
            _exchange(children[2 * pair, cut + 1 :], children[2 * pair + 1, cut + 1 :])


@kernel
def _two_point(children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed and children.shape[1] > 1:
            state, left, right = next_cuts(state, children.shape[1])
            _exchange(children[2 * pair, left + 1 : right + 1], children[2 * pair + 1, left + 1 : right + 1])


@kernel
def _uniform(children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    genes = children.shape[1]
    # Each random bit is one toss. Unpacked into bytes, they let the exchange run without a branch.
    words = np.empty(-(-genes // 64) * 8, np.uint64)
    tosses = words.view(np.uint8)
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed:
            for block in range(len(words) // 8):
                state, bits = next_bits(state)
                for shift in range(8):
                    words[8 * block + shift] = (bits >> np.uint64(shift)) & np.uint64(0x0101010101010101)
            first, second = children[2 * pair], children[2 * pair + 1]
            for gene in range(genes):
                one, other = first[gene], second[gene]
                first[gene] = other if tosses[gene] else one
                second[gene] = one if tosses[gene] else other
