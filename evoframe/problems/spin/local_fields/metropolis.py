"""Metropolis sweeps and descent by single flips."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream
from evoframe.compute.threads import Threads, is_raised
from evoframe.problems.spin.local_fields.bits import BitModel, add_row, local_fields
from evoframe.problems.spin.thresholds import LAST_OFFSET, limits_at

_TYPICAL_FLIPS = 0.1  # of the tries; only to guess beforehand whether threads will pay


def sweep(
    model: BitModel,
    genomes: Genomes,
    down: int,
    temperature: float,
    warmth: Floats,
    sweeps: int,
    seed: np.uint64,
    threads: Threads,
) -> float:
    """At a temperature of 0, only flips that gain are made, until there is none. Returns the work in ns."""
    counts = np.zeros((len(genomes), 2), np.int64)  # tries and flips
    guess = genomes.size * model.flip_time * (0.5 + _TYPICAL_FLIPS * (sweeps if temperature else 10))
    limits = limits_at(temperature, model.unit)
    threads.share(
        _sweep_rows,
        len(genomes),
        model,
        genomes,
        down,
        limits,
        warmth,
        sweeps,
        seed,
        counts,
        threads.halt,
        work=guess,
    )
    tries, flips = counts.sum(axis=0).tolist()
    return float(tries + (flips + genomes.size / 2) * model.flip_time)


@kernel
def _sweep_rows(
    model: BitModel,
    genomes: Genomes,
    down: int,
    limits: Floats,
    warmth: Floats,
    sweeps: int,
    seed: np.uint64,
    counts: Indices,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    starts, columns, weights, _, step, _, _ = model
    size = genomes.shape[1]
    signs = np.empty(size, np.int8)  # of the change that a flip would make to the bit
    for row in range(start, stop):
        if is_raised(halt):
            return
        genes, state = genomes[row], stream(seed, row)
        fields = local_fields(model, genes, 1)
        for site in range(size):
            signs[site] = -1 if genes[site] > 0 else 1
        for _ in range(sweeps):
            state, bits = next_bits(state)
            offset, flips = np.int64(bits) & LAST_OFFSET, 0
            for site in range(size):
                if signs[site] * fields[site] <= warmth[site] * limits[(offset + site) & LAST_OFFSET]:
                    add_row(starts, columns, weights, site, signs[site] * step, fields)
                    signs[site] = -signs[site]
                    flips += 1
            counts[row, 0] += size
            counts[row, 1] += flips
            if is_raised(halt) or (flips == 0 and limits[0] < 0):
                break
        for site in range(size):
            genes[site] = 1 if signs[site] < 0 else down
