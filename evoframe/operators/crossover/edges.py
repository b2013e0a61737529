"""Edge recombination, for permutations in which it matters what lies next to what."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_uniform
from evoframe.core.problem import Problem
from evoframe.operators.crossover.order import PermutationCrossover, copy_pair
from evoframe.operators.crossover.pairs import begin_pair


class EdgeRecombination(PermutationCrossover):
    """Edge recombination (Whitley, Starkweather and Fuquay, 1989): a child follows its parents' adjacencies.

    From each item it goes to a neighbour that both parents share, or else to the one with the fewest ways on.
    The last item counts as next to the first, so it suits tours.
    """

    name = "edge_recombination"
    cost = 40.0

    def recipe(self, problem: Problem) -> tuple[Callable[..., None]]:
        return (_recombine,)


@kernel
def _recombine(children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    genes = children.shape[1]
    parents, neighbours = np.empty((2, genes), np.int32), np.empty((genes, 4), np.int32)
    positions = np.empty(genes, np.int32)
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        if crossed:
            copy_pair(children, pair, parents)
            for side in range(2):
                for gene in range(genes):
                    before, item = parents[side, gene - 1], parents[side, gene]
                    neighbours[item, 2 * side], neighbours[before, 2 * side + 1] = before, item
            for side in range(2):
                state = _walk(children[2 * pair + side], neighbours, positions, state)


@kernel
def _walk(child: Array, neighbours: Array, positions: Array, state: np.uint64) -> np.uint64:
    """Reorder `child` from its first item on. Items still to be visited are those after `gene`."""
    for gene in range(len(child)):
        positions[child[gene]] = gene
    for gene in range(1, len(child)):
        here = child[gene - 1]
        state, jump = next_below(state, len(child) - gene)
        chosen, least = child[gene + jump], np.inf
        for slot in range(4):
            there = neighbours[here, slot]
            if positions[there] >= gene:
                shared = slot < 2 and (there == neighbours[here, 2] or there == neighbours[here, 3])
                state, tie_break = next_uniform(state)
                cost = tie_break + (-1 if shared else _ways_on(neighbours, there, positions, gene))
                if cost < least:
                    chosen, least = there, cost
        displaced = child[gene]
        child[positions[chosen]], child[gene] = displaced, chosen
        positions[displaced], positions[chosen] = positions[chosen], gene
    return state


@kernel
def _ways_on(neighbours: Array, item: int, positions: Array, visited: int) -> int:
    ways = 0
    for slot in range(4):
        there = neighbours[item, slot]
        repeated = slot >= 2 and (there == neighbours[item, 0] or there == neighbours[item, 1])
        ways += positions[there] >= visited and not repeated
    return ways
