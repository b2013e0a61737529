"""Genetic renormalisation (Houdayer and Martin, 1999 and 2001): search over the blocks that parents share.

Unlike theirs, the way down only merges; the one child is improved on the way back.
"""

import numpy as np

from evoframe.compute.arrays import Array, Genomes, Indices
from evoframe.compute.kernels import kernel, stage
from evoframe.compute.threads import is_raised
from evoframe.problems.spin.sparse.climbing import climb
from evoframe.problems.spin.sparse.graph import Graph


@kernel
def recombine(
    graph: Graph,
    genomes: Genomes,
    families: Indices,
    children: Genomes,
    down: int,
    shrink: float,
    patience: int,
    slack: float,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    """Each child starts as its first parent. A row of `families` lists a child's parents, that one first."""
    size = genomes.shape[1]
    spins, signatures = np.empty(size, np.int8), np.empty(size, np.uint32)
    for child in range(start, stop):
        if is_raised(halt):
            return
        first = children[child]
        for site in range(size):
            spins[site], signatures[site] = 1 if first[site] > 0 else -1, 0
        for mate in range(1, families.shape[1]):
            other = genomes[families[child, mate]]
            for site in range(size):
                signatures[site] |= np.uint32(other[site] != first[site]) << np.uint32(mate - 1)
        _search_blocks(graph, spins, signatures, families.shape[1] - 1, shrink, patience, slack, halt)
        for site in range(size):
            first[site] = 1 if spins[site] > 0 else down


@stage
def _search_blocks(
    graph: Graph,
    spins: Array,
    signatures: Array,
    mates: int,
    shrink: float,
    patience: int,
    slack: float,
    halt: Array,
) -> None:
    """Bit k of a site's signature says that mate k differs there from `spins`."""
    graphs, states, mergers = [graph], [spins], [signatures]
    while mates and not is_raised(halt):
        block_of, count, mates = _blocks(graphs[-1], signatures, mates, shrink)
        graphs.append(_block_graph(graphs[-1], states[-1], block_of, count))
        states.append(np.ones(count, np.int8))
        mergers.append(block_of)
        merged = np.empty(count, np.uint32)
        for site in range(len(block_of)):
            merged[block_of[site]] = signatures[site]
        signatures, mates = merged, mates - 1
    for level in range(len(graphs) - 1, 0, -1):
        coarse, fine, block_of = states[level], states[level - 1], mergers[level]
        climb(graphs[level], coarse, np.ones(len(coarse), np.bool_), patience, slack, halt)
        for site in range(len(fine)):
            fine[site] *= coarse[block_of[site]]


@stage
def _blocks(graph: Graph, signatures: Array, mates: int, shrink: float) -> tuple[Array, int, int]:
    """Merge neighbours of equal signature, dropping mates until the problem shrinks enough.

    Returns each site's block, the number of blocks, and the number of mates that are left.
    """
    starts, neighbours, _, _ = graph
    size = count = len(signatures)
    roots = np.empty(size, np.uint32)  # a forest in which each site points at itself or at a lower one
    for site in range(size):
        roots[site] = site
    while True:
        heeded = np.uint32((1 << mates) - 1)
        for site in range(size):
            root = _root(roots, np.uint32(site))
            for bond in range(starts[site], starts[site + 1]):
                other = neighbours[bond]
                if other < site and (signatures[site] ^ signatures[other]) & heeded == 0:
                    other = _root(roots, other)
                    count -= other != root
                    roots[max(root, other)] = min(root, other)
                    root = min(root, other)
        if mates == 1 or count * shrink <= size:
            break
        mates -= 1
    count = 0
    for site in range(size):
        is_root = roots[site] == site
        roots[site] = count if is_root else roots[roots[site]]
        count += is_root
    return roots, count, mates


@kernel
def _root(roots: Array, site: np.uint32) -> np.uint32:
    while roots[site] != site:
        roots[site] = roots[roots[site]]
        site = roots[site]
    return site


@stage
def _block_graph(graph: Graph, spins: Array, block_of: Array, count: int) -> Graph:
    """The model in which a block's spin is +1 as it stands now, and -1 when it is flipped whole."""
    starts, neighbours, couplings, fields = graph
    none = np.uint32(len(spins))
    first_site, next_site = np.empty(count, np.uint32), np.empty(len(spins), np.uint32)
    block_starts, block_fields, places = (
        np.empty(count + 1, np.uint64),
        np.empty(count),
        np.empty(count, np.int64),
    )
    # Filled by hand, since each kind of np.full would be one more function to compile.
    first_site[:], block_fields[:], places[:], block_starts[0], end = none, 0.0, -1, 0, 0
    for site in range(len(spins) - 1, -1, -1):
        next_site[site], first_site[block_of[site]] = first_site[block_of[site]], site
    block_neighbours, block_couplings = np.empty(len(neighbours), np.uint32), np.empty(len(neighbours))
    for block in range(count):
        begin, site = end, first_site[block]
        while site != none:
            block_fields[block] += fields[site] * spins[site]
            for bond in range(starts[site], starts[site + 1]):
                other = block_of[neighbours[bond]]
                if other != block:
                    if places[other] < begin:
                        places[other], block_neighbours[end], block_couplings[end] = end, other, 0.0
                        end += 1
                    block_couplings[places[other]] += couplings[bond] * spins[site] * spins[neighbours[bond]]
            site = next_site[site]
        block_starts[block + 1] = end
    return Graph(block_starts, block_neighbours, block_couplings, block_fields)
