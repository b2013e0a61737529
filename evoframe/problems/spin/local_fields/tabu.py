"""Tabu search by single flips (Glover, Kochenberger and Alidaee, 1998)."""

import numpy as np

from evoframe.compute.arrays import Array, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream
from evoframe.compute.threads import Threads, is_raised
from evoframe.problems.spin.local_fields.bits import BitModel, add_row, local_fields

_TENURE_SPREAD = 10  # each flip's tenure is lengthened at random, or the search would cycle
_MOST_MOVES = 2**30  # they are numbered in 32 bits


def tabu_search(
    model: BitModel,
    genomes: Genomes,
    down: int,
    moves: int,
    tenures: Indices,
    seed: np.uint64,
    threads: Threads,
) -> float:
    """Replace each genome by the best one within `moves` flips. Returns the work in ns."""
    size, moves = genomes.shape[1], min(moves, _MOST_MOVES)
    work = len(genomes) * ((moves + size / 2) * model.flip_time + moves * size * model.linear.itemsize / 20)
    never = model.linear.dtype.type(np.iinfo(model.linear.dtype).max)
    threads.share(
        _search_rows, len(genomes), model, genomes, down, moves, tenures, never, seed, threads.halt, work=work
    )
    return float(work)


@kernel
def _search_rows(
    model: BitModel,
    genomes: Genomes,
    down: int,
    moves: int,
    tenures: Indices,
    never: int,
    seed: np.uint64,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    starts, columns, weights, linear, step, _, _ = model
    size = genomes.shape[1]
    signs, costs, free_from = np.empty_like(linear), np.empty_like(linear), np.empty(size, np.int32)
    for row in range(start, stop):
        if is_raised(halt):
            return
        genes, state = genomes[row], stream(seed, row)
        fields = local_fields(model, genes, 1)
        for site in range(size):
            signs[site], free_from[site] = -1 if genes[site] > 0 else 1, 0
        above_best, is_unsaved, move = 0, False, 0
        # It never ends on the way down, so that the result is a local optimum.
        while (move < moves or is_unsaved) and not is_raised(halt):
            state, bits = next_bits(state)
            site = _cheapest(
                fields, signs, free_from, move, -above_best, never, np.int32(bits >> np.uint64(33)), costs
            )
            move += 1
            if is_unsaved and costs[site] >= 0:
                for other in range(size):
                    genes[other] = 1 if signs[other] < 0 else down
            if costs[site] == never:
                is_unsaved = False
                continue
            above_best += costs[site]
            above_best, is_unsaved = max(above_best, 0), above_best < 0
            add_row(starts, columns, weights, site, signs[site] * step, fields)
            signs[site] = -signs[site]
            free_from[site] = move + tenures[row] + ((np.int64(bits) & 0xFFFF) * _TENURE_SPREAD >> 16)


@kernel
def _cheapest(
    fields: Array,
    signs: Array,
    free_from: Array,
    move: int,
    record: int,
    never: int,
    shuffle: np.int32,
    costs: Array,
) -> int:
    """The cheapest flip that is free or that costs less than `record`; of equals, a random one.

    Both passes are minima over narrow integers, which vectorise, where a search for the index would not.
    """
    narrow = fields.dtype.type
    least, now, bar = never, np.int32(move), narrow(max(record, -never))
    for site in range(len(fields)):
        cost = narrow(-fields[site]) if signs[site] < 0 else fields[site]
        costs[site] = cost if (free_from[site] <= now) | (cost < bar) else never
        least = min(least, costs[site])
    first = np.int32(2**31 - 1)
    for site in range(len(fields)):
        first = min(first, np.int32(site ^ shuffle) if costs[site] == least else np.int32(2**31 - 1))
    return int(first ^ shuffle)
