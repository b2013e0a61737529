"""Pairs of bits that must not both be on, as in independent sets, packings and overlapping groups."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream
from evoframe.compute.threads import is_raised
from evoframe.problems.spin.local_fields.bits import BitModel, add_row, local_fields
from evoframe.problems.spin.penalties.moves import Bits, Moves
from evoframe.problems.spin.rows import EntryRule, Rows
from evoframe.problems.spin.thresholds import LAST_OFFSET


class _Layout(NamedTuple):
    pairs: Rows
    no_tallies: Array  # zeros, wide enough for any tally


class Exclusions(Moves):
    """A bit goes off, or goes on where nothing excludes it, or takes over from the one bit that does."""

    kind = "exclusions"

    def __init__(self, bits: Bits, excludes: EntryRule) -> None:
        self._pairs = bits.rows.mapped(excludes).compacted()
        self._degrees = self._pairs.reduced(np.add, lambda _one, _other, link: link)
        rows = bits.rows.mapped(lambda one, other, weight: weight * ~excludes(one, other, weight))
        super().__init__(bits._replace(rows=rows))

    @property
    def count(self) -> int:
        return int(self._degrees.sum()) // 2

    def describe(self) -> str:
        return f"{self.count} pairs of bits that exclude each other"

    def _kernel(self) -> tuple[Callable[..., None], _Layout]:
        size = self._pairs.size
        width = np.int32 if 2 * size * (self._degrees.max() + 1) < 2**31 else np.int64
        return _sweep_rows, _Layout(self._pairs, np.zeros(size, width))


@kernel
def _sweep_rows(
    model: BitModel,
    layout: _Layout,
    genomes: Genomes,
    values: tuple[int, int],
    limits: Floats,
    sweeps: int,
    seed: np.uint64,
    counts: Indices,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    """A genome ends as the best state of the later sweeps, since the number that are on keeps changing.

    Each bit that is on adds `size` plus its index to the tallies of those that it excludes. So a tally below
    2 `size` says that just one does, and which.
    """
    starts, columns, weights, _, step, _, _ = model
    (pair_starts, pair_columns, links), (on, off), size = layout.pairs, values, genomes.shape[1]
    for member in range(start, stop):
        genes, state, tallies = genomes[member], stream(seed, member), layout.no_tallies.copy()
        for site in range(size):
            if genes[site] == on and tallies[site] == 0:
                add_row(pair_starts, pair_columns, links, site, size + site, tallies)
            else:
                genes[site] = off
        fields, present, above_best = local_fields(model, genes, on), genes.copy(), 0
        for sweep in range(sweeps):
            state, bits = next_bits(state)
            cursor, rows = np.int64(bits) & LAST_OFFSET, 0
            for site in range(size):
                if tallies[site] >= 2 * size:
                    continue
                cursor, sign, rival = (
                    (cursor + 1) & LAST_OFFSET,
                    -1 if present[site] == on else 1,
                    tallies[site] - size,
                )
                cost = sign * fields[site] - (fields[rival] if rival >= 0 else 0)
                if cost <= limits[cursor]:
                    above_best += cost
                    for changed, change in ((rival, -1), (site, sign)):
                        if changed >= 0:
                            present[changed] = on if change > 0 else off
                            add_row(
                                pair_starts, pair_columns, links, changed, change * (size + changed), tallies
                            )
                            add_row(starts, columns, weights, changed, change * step, fields)
                            rows += 1
            if above_best <= 0 or sweep == sweeps // 2:
                above_best = 0
                for site in range(size):
                    genes[site] = present[site]
            counts[member, 0] += size // 2
            counts[member, 1] += 3 * rows
            if is_raised(halt) or (rows == 0 and limits[0] < 0):
                break
