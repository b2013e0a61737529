"""A crossover whose steps take their length and direction from the population itself."""

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed, next_bits, next_uniform, stream
from evoframe.core.context import Context
from evoframe.core.operators import Crossover
from evoframe.genomes.box import CHOICE, box_of, settle
from evoframe.operators.crossover.pairs import next_cuts

_NS_PER_GENE = 3.0  # measured; it decides only whether threads are worth waking
_SHORTEST, _LONGEST = 0.3, 2.0  # without steps above 1, a small population shrinks faster than it travels


class Differential(Crossover):
    """A child lies midway between its parents, plus 0.3 to 2 times the difference of two random members.

    As in differential evolution (Storn and Price, 1997), such steps follow a valley in any direction. The
    other children take each gene from either parent, which suits independent genes; choices always do so.
    A value beyond a bound is set on the bound, and whole numbers are rounded.
    """

    name = "differential"
    needs = "bounded"

    share: float = Field(
        0.5,
        ge=0,
        le=1,
        description="The share of children that take a step, besides those that would be copies.",
    )

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        children = np.empty((len(pool), genomes.shape[1]), genomes.dtype)
        arguments = (
            *box_of(context.problem.space),
            genomes,
            pool,
            children,
            self.share,
            draw_seed(context.rng),
        )
        context.threads.share(_cross_rows, len(pool), *arguments, work=_NS_PER_GENE * children.size)
        return children


@kernel
def _cross_rows(
    lows: Floats,
    highs: Floats,
    kinds: Array,
    genomes: Genomes,
    pool: Indices,
    children: Genomes,
    share: float,
    seed: np.uint64,
    start: int,
    stop: int,
) -> None:
    for row in range(start, stop):
        parent, mate = genomes[pool[row]], genomes[pool[row ^ 1 if row ^ 1 < len(pool) else 0]]
        state, is_new = _inherit(parent, mate, children[row], stream(seed, row))
        state, chance = next_uniform(state)
        if is_new and chance >= share:  # copies would crowd out the differences that steps are made of
            continue
        state, length = next_uniform(state)
        state, direction = next_uniform(state)
        state, one, other = next_cuts(state, len(genomes))
        scale = np.copysign(_SHORTEST * (_LONGEST / _SHORTEST) ** length, direction - 0.5)
        for gene in range(len(parent)):
            if kinds[gene] != CHOICE:
                middle = parent[gene] + (mate[gene] - parent[gene]) / 2
                step = scale * (genomes[one, gene] - genomes[other, gene])
                children[row, gene] = settle(middle + step, lows[gene], highs[gene], kinds[gene])


@kernel
def _inherit(parent: Array, mate: Array, child: Array, state: np.uint64) -> tuple[np.uint64, bool]:
    """Give the child each gene of either parent. Returns the next state, and whether it is unlike both."""
    unlike_parent = unlike_mate = False
    for gene in range(len(child)):
        state, toss = next_bits(state)
        own, other = parent[gene], mate[gene]
        taken = other if toss & np.uint64(1) else own
        child[gene] = taken
        unlike_parent |= taken != own
        unlike_mate |= taken != other
    return state, unlike_parent and unlike_mate
