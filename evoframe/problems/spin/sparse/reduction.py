"""Eliminate the spins whose best value follows from a few others, without changing the lowest energy.

A field counts as a bond to one more spin that is always up. Two rules then cover all cases. A spin with a
bond that outweighs all its others together follows that neighbour. A spin with three bonds follows their
majority, and leaves a bond between each two of its neighbours (the star-triangle rule).
"""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.model import Clustering, IsingModel
from evoframe.problems.spin.sparse.excitations import Elimination
from evoframe.problems.spin.sparse.graph import Graph, graph_of, sum_at_sites
from evoframe.problems.spin.sparse.model import SparseModel
from evoframe.problems.spin.sparse.multispin import TILE, blocks, spin_table, transpose
from evoframe.problems.spin.terms import Terms

_WORTHWHILE = 0.1  # the share of spins that must go, to pay for setting them after every change
_MOST_PASSES, _FREE_BONDS = 3, 2**21  # all rounds together handle the bonds this often, and this many more
_ROUND_BONDS = 5000  # that would cost as much as a round without any
_OUTLIER = 2.0**11  # times the median coupling; beyond this the sweeps need their widest integers
_WIDTH = (0,) * 4


class Votes(NamedTuple):
    """Each of these spins is the majority of three others, some of them inverted."""

    sites: Indices
    voters: Indices
    inverts: Array  # int8: -1 to invert, or else 0


class ReducedModel(SparseModel):
    """The spins that are left. It takes whole genomes, and gives the other spins their best values."""

    def __init__(
        self, graph: Graph, whole: IsingModel, kept: Indices, votes: Votes, bonds: Elimination
    ) -> None:
        super().__init__(graph, whole.down, whole.slack)
        self.searched, self._votes = kept, votes  # in the order in which they can be counted
        self.elimination = bonds

    def prepare_sweeps(self, hubs: float) -> None:
        if self.size:
            super().prepare_sweeps(hubs)

    def sweep(
        self,
        genomes: Genomes,
        temperature: float,
        hubs: float,
        sweeps: int,
        seed: np.uint64,
        threads: Threads,
    ) -> float:
        cores = self._cores(genomes)
        work = super().sweep(cores, temperature, hubs, sweeps, seed, threads) if self.size else 0.0
        return work + self._expand(cores, genomes, threads)

    def climb(
        self, genomes: Genomes, patience: int, origins: tuple[Genomes, Indices] | None, threads: Threads
    ) -> float:
        cores = self._cores(genomes)
        work = super().climb(cores, patience, None, threads) if self.size else 0.0
        return work + self._expand(cores, genomes, threads)

    def recombine(
        self, genomes: Genomes, families: Indices, children: Genomes, settings: Clustering, threads: Threads
    ) -> float:
        cores = self._cores(children)
        work = (
            super().recombine(self._cores(genomes), families, cores, settings, threads) if self.size else 0.0
        )
        return work + self._expand(cores, children, threads)

    def _cores(self, genomes: Genomes) -> Genomes:
        return genomes.take(np.asarray(self.searched), axis=1)

    def _expand(self, cores: Genomes, genomes: Genomes, threads: Threads) -> float:
        def expand_blocks(start: int, stop: int) -> None:
            lanes = TILE * len(_WIDTH)
            for first in range(start * lanes, stop * lanes, lanes):
                members = genomes[first : first + lanes]
                table = spin_table(members, _WIDTH)
                table[self.searched] = spin_table(cores[first : first + lanes], _WIDTH)[:-1]
                _count_votes(*self._votes, table)
                transpose(table, members, -1, 1, self.down)

        threads.share(expand_blocks, blocks(len(genomes), _WIDTH), work=0.6 * genomes.size)
        return 1.5 * genomes.size


def reduced(model: SparseModel) -> SparseModel:
    """The model itself if too few spins can go. It works in rounds, each on spins that are not neighbours."""
    size, bonds = model.size, _bonds_with_fields(model)
    is_left = np.ones(size + 1, np.bool_)
    rounds: list[Votes] = []
    cuts: list[Terms] = []
    # A few outliers would set the unit in which the sweeps round all other couplings.
    worthwhile = 0.0 if _has_outliers(bonds.weights) else _WORTHWHILE
    budget, rng = _MOST_PASSES * len(bonds.first) + _FREE_BONDS, np.random.default_rng(0)
    while budget > 0:
        can_go = _can_go(bonds) & is_left
        if not can_go.any() or (not rounds and can_go.sum() < 0.75 * worthwhile * size):
            break
        budget -= len(bonds.first) + size + _ROUND_BONDS
        goes = _apart(bonds, can_go, rng)
        bonds, votes, cut = _without(bonds, goes)
        cuts.append(cut)
        is_left &= ~goes
        rounds.append(votes)
    kept = is_left[:size].nonzero()[0]
    if not rounds or len(kept) > (1 - worthwhile) * size:
        return model
    votes = Votes(*(np.concatenate(column) for column in zip(*reversed(rounds), strict=True)))
    cuts += [bonds, Terms(bonds.size, bonds.second, bonds.first, bonds.weights)]
    owners, others, weights = (
        np.concatenate([cut[column] for cut in reversed(cuts)]) for column in (1, 2, 3)
    )
    elimination = Elimination(owners, others, weights, 2 * len(bonds.first))
    return ReducedModel(_core(bonds, is_left), model, kept, votes, elimination)


def _has_outliers(weights: Floats) -> bool:
    strengths = np.abs(weights)
    return bool(len(strengths) and strengths.max() > _OUTLIER * np.median(strengths))


def _bonds_with_fields(model: SparseModel) -> Terms:
    starts, neighbours, couplings, fields = model.graph
    sites = np.arange(model.size)
    first = np.append(sites.repeat(np.diff(starts).astype(np.int64)), sites)
    second, weights = np.append(neighbours, np.full(model.size, model.size)), np.append(couplings, fields)
    return Terms(model.size + 1, first, second, weights).only((first < second) & (weights != 0))


def _can_go(bonds: Terms) -> Mask:
    size, first, second, weights = bonds
    strengths, strongest = np.abs(weights), np.zeros(size)
    for ends in (first, second):
        np.maximum.at(strongest, ends, strengths)
    has_few = sum_at_sites(size, first, second, None) <= 3
    can_go: Mask = has_few | (2 * strongest >= sum_at_sites(size, first, second, strengths))
    can_go[-1] = False
    return can_go


def _apart(bonds: Terms, candidates: Mask, rng: np.random.Generator) -> Mask:
    """Some of the candidates, no two of them neighbours. Of two, the one with fewer bonds is preferred."""
    ranks = sum_at_sites(*bonds[:3], None) + rng.random(bonds.size)
    _, first, second, _ = bonds.only(candidates[bonds.first] & candidates[bonds.second])
    chosen = candidates.copy()
    chosen[np.where(ranks[first] > ranks[second], first, second)] = False
    return chosen


def _without(bonds: Terms, goes: Mask) -> tuple[Terms, Votes, Terms]:
    """The bonds that are left or new when these spins go, how to set them, and the bonds that they had."""
    is_cut = goes[bonds.first] | goes[bonds.second]
    size, first, second, weights = bonds.only(is_cut)
    owners, others = np.where(goes[first], first, second), np.where(goes[first], second, first)
    order = np.lexsort((-np.abs(weights), owners))
    owners, others, weights = owners[order], others[order], weights[order]
    sites, heads = np.unique(owners, return_index=True)  # a spin without bonds keeps any value
    counts = np.diff(heads, append=len(owners))
    strengths, totals = np.abs(weights[heads]), np.bincount(owners, np.abs(weights), size)[sites]
    follows = (counts != 3) | (2 * strengths >= totals)
    # The other bonds of a follower pass to the spin that it follows.
    leaders = heads.repeat(counts)
    passes = follows.repeat(counts) & (np.arange(len(owners)) != leaders)
    moved = Terms(size, others[leaders], others, np.sign(weights[leaders]) * weights).only(passes)
    places = heads[:, None] + np.where(follows[:, None], 0, np.arange(3))
    triangles = _triangles(size, others[places[~follows]], weights[places[~follows]])
    # Between two equal bonds that disagree either value is best, so the spin keeps the one that it has.
    is_tied = (counts == 2) & (2 * strengths == totals)
    places[is_tied, 1] += 1
    voters, inverts = others[places], -(weights[places] < 0).astype(np.int8)
    voters[is_tied, 2], inverts[is_tied, 2] = sites[is_tied], 0
    parts = [part[1:] for part in (bonds.only(~is_cut), moved, triangles)]
    left = summed(Terms(size, *(np.concatenate(column) for column in zip(*parts, strict=True))))
    return left.only(left.weights != 0), Votes(sites, voters, inverts), Terms(size, owners, others, weights)


def _triangles(size: int, corners: Indices, weights: Floats) -> Terms:
    """For stars in which no bond outweighs the other two."""
    strengths, signs = np.abs(weights), np.sign(weights)
    between = (
        signs * np.roll(signs, 1, 1) * (strengths + np.roll(strengths, 1, 1) - np.roll(strengths, 2, 1)) / 2
    )
    return Terms(size, corners.ravel(), np.roll(corners, 1, 1).ravel(), between.ravel())


def _core(bonds: Terms, is_left: Mask) -> Graph:
    numbers, count = is_left.cumsum() - 1, int(is_left.sum()) - 1
    _, first, second, weights = bonds
    is_field = second == bonds.size - 1
    fields = np.bincount(numbers[first[is_field]], weights[is_field], count).astype(np.float64)
    return graph_of(numbers[first[~is_field]], numbers[second[~is_field]], weights[~is_field], fields)


@kernel
def _count_votes(sites: Indices, voters: Indices, inverts: Array, table: Array) -> None:
    for vote in range(len(sites)):
        site, first, second, third = sites[vote], voters[vote, 0], voters[vote, 1], voters[vote, 2]
        inverted = inverts[vote, 0], inverts[vote, 1], inverts[vote, 2]
        for lane in range(table.shape[1]):
            one, two = table[first, lane] ^ inverted[0], table[second, lane] ^ inverted[1]
            table[site, lane] = (one & two) | ((one | two) & (table[third, lane] ^ inverted[2]))
