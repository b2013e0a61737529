"""Local search on incremental gains: grow a cluster by best gain, and keep its best prefix.

This is Kernighan and Lin's (1970) search as Houdayer and Martin (1999) use it on spins.
"""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel, stage
from evoframe.compute.threads import is_raised
from evoframe.problems.spin.sparse.graph import Graph

_LARGEST_CLUSTER = 64
_MOST_MOVES_PER_SPIN = 100  # rounding could otherwise keep two moves undoing each other


@kernel
def climb_rows(
    graph: Graph,
    genomes: Genomes,
    origins: Genomes,
    lineage: Indices,
    down: int,
    patience: int,
    slack: float,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    size = genomes.shape[1]
    spins, is_seed = np.empty(size, np.int8), np.empty(size, np.bool_)
    for row in range(start, stop):
        if is_raised(halt):
            return
        genes, seeds = genomes[row], size
        for site in range(size):
            spins[site], is_seed[site] = 1 if genes[site] > 0 else -1, len(lineage) == 0
        if len(lineage):  # the origin is a local optimum, so look only where a bond or a field has changed
            origin, seeds = origins[lineage[row]], 0
            for site in range(size):
                if genes[site] != origin[site]:
                    seeds += 1
                    is_seed[site] |= graph.fields[site] != 0
                    for bond in range(graph.starts[site], graph.starts[site + 1]):
                        other = graph.neighbours[bond]
                        if genes[other] == origin[other]:
                            is_seed[site] = is_seed[other] = True
        if seeds:
            climb(graph, spins, is_seed, patience, slack, halt)
            for site in range(size):
                genes[site] = 1 if spins[site] > 0 else down


@kernel
def climb(graph: Graph, spins: Array, is_seed: Mask, patience: int, slack: float, halt: Array) -> None:
    """Flip clusters of ±1 `spins` until none gains. Clusters grow from the seeds, then near every change.

    A gain counts if it exceeds `slack` times the costs that were added up to find it.
    """
    starts, neighbours, couplings, fields = graph
    size = len(spins)
    costs = np.empty(size)  # half the rise in energy from flipping one spin
    queue, queued = np.empty(size, np.uint32), 0
    for site in range(size):
        field = fields[site]
        for bond in range(starts[site], starts[site + 1]):
            field += couplings[bond] * spins[neighbours[bond]]
        costs[site] = field * spins[site]
        queue[queued] = site
        queued += is_seed[site]
    places = np.zeros(size, np.uint32)
    frontier, frontier_costs = np.empty(size + 1, np.uint32), np.empty(size + 1)
    cluster = np.empty(_LARGEST_CLUSTER, np.uint32)
    head, moves = 0, 0
    while queued and moves < _MOST_MOVES_PER_SPIN * size and not is_raised(halt):
        seed = queue[head]
        head, queued = (head + 1 if head + 1 < size else 0), queued - 1
        is_seed[seed] = False
        if patience == 0 and costs[seed] >= 0:
            continue
        kept = _grow(graph, spins, costs, seed, patience, slack, places, frontier, frontier_costs, cluster)
        moves += kept > 0
        for member in range(kept):
            site = cluster[member]
            spins[site], costs[site] = -spins[site], -costs[site]
            for bond in range(starts[site], starts[site + 1]):
                other = neighbours[bond]
                costs[other] += 2 * couplings[bond] * spins[site] * spins[other]
                if not is_seed[other]:
                    is_seed[other] = True
                    queue[(head + queued) % size] = other
                    queued += 1


@stage
def _grow(
    graph: Graph,
    spins: Array,
    costs: Floats,
    seed: int,
    patience: int,
    slack: float,
    places: Array,
    frontier: Array,
    frontier_costs: Floats,
    cluster: Array,
) -> int:
    """Fill `cluster` from `seed`, and return the length of its best prefix; 0 if none gains.

    Trial costs live beside the frontier, from place 1 on, so that there is nothing to undo.
    """
    starts, neighbours, couplings, _ = graph
    # Hubs join only the clusters of other hubs, or every small neighbour would pay for a hub's whole row.
    most_bonds = max(24, 4 * int(np.int64(starts[seed + 1] - starts[seed])))
    frontier[1], frontier_costs[1], places[seed] = seed, costs[seed], 1
    end, place, kept, setbacks = 2, 1, 0, 0
    total, best, magnitude = 0.0, 0.0, 0.0
    for member in range(_LARGEST_CLUSTER):
        site, cost = frontier[place], frontier_costs[place]
        cluster[member], frontier_costs[place] = site, np.inf
        total, magnitude = total + cost, magnitude + abs(cost)
        if total < best - slack * magnitude:
            best, kept, setbacks = total, member + 1, 0
        else:
            setbacks += cost >= 0
        if setbacks > patience or patience == 0:
            break
        pull = 2.0 * spins[site]
        for bond in range(starts[site], starts[site + 1]):
            other = neighbours[bond]
            if places[other] == 0:
                is_hub = np.int64(starts[other + 1] - starts[other]) > most_bonds
                frontier[end], frontier_costs[end], places[other] = (
                    other,
                    np.inf if is_hub else costs[other],
                    end,
                )
                end += 1
            frontier_costs[places[other]] -= pull * couplings[bond] * spins[other]
        least = np.inf
        for candidate in range(2, end):
            if frontier_costs[np.uint64(candidate)] < least:
                least, place = frontier_costs[np.uint64(candidate)], candidate
        if least == np.inf:
            break
    for candidate in range(1, end):
        places[frontier[np.uint64(candidate)]] = 0
    return kept
