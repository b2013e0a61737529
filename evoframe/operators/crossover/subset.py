"""The crossover of subsets."""

from collections.abc import Callable
from typing import cast

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below
from evoframe.core.problem import Problem
from evoframe.genomes.subset import Subset
from evoframe.operators.crossover.pairs import PairCrossover, begin_pair


class CommonItems(PairCrossover):
    """Both children get the items that their parents share, and the others are dealt between them at random.

    Each child has as many items as its first parent.
    """

    name = "common_items"
    needs = "subset"
    cost = 15.0

    def recipe(self, problem: Problem) -> tuple[Callable[..., None], int]:
        return _deal, cast(Subset, problem.space).item_count


@kernel
def differences(first: Array, second: Array, unused: int, items: Array, signs: Array) -> int:
    """List the items of either subset in rising order, and return their number.

    An item's sign is 1 if only `first` has it, -1 if only `second` does, and 0 if both do.
    """
    one = other = count = 0
    while True:
        own = first[one] if one < len(first) else unused
        foreign = second[other] if other < len(second) else unused
        if own == foreign == unused:
            return count
        items[count], signs[count] = min(own, foreign), int(own < foreign) - int(foreign < own)
        one, other, count = one + (own <= foreign), other + (foreign <= own), count + 1


@kernel
def _deal(unused: int, children: Genomes, rate: float, seed: np.uint64, start: int, stop: int) -> None:
    items, signs = np.empty(2 * children.shape[1], np.int64), np.empty(2 * children.shape[1], np.int64)
    for pair in range(start, stop):
        state, crossed = begin_pair(seed, pair, rate)
        first, second = children[2 * pair], children[2 * pair + 1]
        count = differences(first, second, unused, items, signs) if crossed else 0
        owed = undealt = one = other = 0
        for place in range(count):
            owed, undealt = owed + (signs[place] > 0), undealt + (signs[place] != 0)
        for place in range(count):  # in rising order, so the children need no sorting
            to_first = to_second = True
            if signs[place]:
                state, ticket = next_below(state, undealt)
                to_first, to_second = ticket < owed, ticket >= owed
                owed, undealt = owed - to_first, undealt - 1
            if to_first:
                first[one], one = items[place], one + 1
            if to_second:
                second[other], other = items[place], other + 1
