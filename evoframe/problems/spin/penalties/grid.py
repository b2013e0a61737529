"""A grid of bits with one in each row and at most one in each column: an assignment, or a tour."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream
from evoframe.compute.threads import is_raised
from evoframe.problems.spin.local_fields.bits import BitModel, add_row, local_fields, weight_between
from evoframe.problems.spin.penalties.moves import Bits, Moves
from evoframe.problems.spin.rows import Rows
from evoframe.problems.spin.thresholds import LAST_OFFSET


class _Layout(NamedTuple):
    cells: Indices
    free: Indices  # the bits outside the grid
    least_coupling: int


class GridMoves(Moves):
    """Two rows exchange their columns, or a row moves to an empty one. Other bits flip singly."""

    kind = "grid"

    def __init__(self, bits: Bits, cells: Indices) -> None:
        self.cells = cells
        row_of, column_of = -1 - np.arange(len(bits.linear)), -1 - np.arange(len(bits.linear))
        row_of[cells], column_of[cells] = np.indices(cells.shape)
        self._free = (row_of < 0).nonzero()[0]
        rows = bits.rows.mapped(
            lambda one, other, weight: (
                weight * ((row_of[one] != row_of[other]) & (column_of[one] != column_of[other]))
            )
        )
        linear = bits.linear.copy()
        linear[cells] -= linear[cells].min(axis=1, keepdims=True)
        super().__init__(bits._replace(rows=rows, linear=linear))

    def describe(self) -> str:
        rows, columns = self.cells.shape
        kind = "a permutation" if rows == columns else "an assignment"
        return f"{kind} grid of {rows} × {columns} bits"

    def _kernel(self) -> tuple[Callable[..., None], _Layout]:
        return _sweep_rows, _Layout(self.cells, self._free, self.coupling_range[0])


def grid_in(strong: Rows, site: int) -> Indices | None:
    """The cells of a grid through `site` whose lines are cliques of `strong`; a few more pairs do no harm."""
    first_row = _line(strong, site, np.empty(0, np.int64))
    first_column = _line(strong, site, first_row)
    if len(first_column) < 3 or len(first_row) * len(first_column) < strong.size / 2:
        return None
    places = np.full((2, strong.size), -1)
    for axis, heads, length in ((0, first_column, len(first_row)), (1, first_row, len(first_column))):
        for number, head in enumerate(heads):
            line = _line(strong, head, heads)
            if len(line) != length or (places[axis, line] >= 0).any():
                return None
            places[axis, line] = number
    sites = np.flatnonzero(places.min(axis=0) >= 0)
    cells = np.full((len(first_column), len(first_row)), -1)
    cells[places[0, sites], places[1, sites]] = sites
    if (cells < 0).any():
        return None
    return cells if len(cells) <= cells.shape[1] else cells.T.copy()


def _line(strong: Rows, site: int, others: Indices) -> Indices:
    """A large clique through `site` that avoids `others`: the least linked go until all are linked."""
    near = np.setdiff1d(strong.row(site)[0], others).astype(np.int64)
    # A grid's cells have about as many links each. Without a hub's leaves, this is linear in the terms.
    near = near[np.array([4 * len(strong.row(each)[0]) >= len(near) for each in near], np.bool_)]
    place = np.full(strong.size, len(near))
    place[near] = np.arange(len(near))
    linked = np.eye(len(near), len(near) + 1, dtype=np.bool_)
    for number, neighbour in enumerate(near):
        linked[number, place[strong.row(neighbour)[0]]] = True
    links, is_in = linked[:, :-1].sum(axis=1), np.ones(len(near), np.bool_)
    while is_in.any() and links[weakest := np.where(is_in, links, strong.size).argmin()] < is_in.sum():
        is_in[weakest] = False
        links -= linked[weakest, :-1]
    return np.append(site, near[is_in])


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
    starts, columns, weights, _, step, _, _ = model
    (cells, free, least), (on, off) = layout, values
    height, width = cells.shape
    for member in range(start, stop):
        genes, state = genomes[member], stream(seed, member)
        taken = _repaired(genes, cells, on, off)
        fields = local_fields(model, genes, on)
        for _ in range(sweeps):
            state, bits = next_bits(state)
            cursor, rows = np.int64(bits) & LAST_OFFSET, 0
            for row in range(height):
                for rival in range(row + 1, width):  # from `height` on, it stands for an empty column
                    cursor = (cursor + 1) & LAST_OFFSET
                    old, new = cells[row, taken[row]], cells[row, taken[rival]]
                    cost, rival_old, rival_new = fields[new] - fields[old], old, new
                    if rival < height:
                        rival_old, rival_new = cells[rival, taken[rival]], cells[rival, taken[row]]
                        cost += fields[rival_new] - fields[rival_old]
                        if cost + 2 * least > limits[cursor]:
                            continue
                        cost += step * weight_between(starts, columns, weights, old, rival_old)
                        cost += step * weight_between(starts, columns, weights, new, rival_new)
                    if cost <= limits[cursor]:
                        taken[row], taken[rival] = taken[rival], taken[row]
                        for turn, site in enumerate((old, new, rival_old, rival_new)):
                            if turn < 2 or rival < height:
                                genes[site] = on if turn & 1 else off
                                add_row(starts, columns, weights, site, step if turn & 1 else -step, fields)
                                rows += 1
            for site in free:
                cursor, sign = (cursor + 1) & LAST_OFFSET, -1 if genes[site] == on else 1
                if sign * fields[site] <= limits[cursor]:
                    genes[site] = on + off - genes[site]
                    add_row(starts, columns, weights, site, sign * step, fields)
                    rows += 1
            counts[member, 0] += len(genes)
            counts[member, 1] += rows
            if is_raised(halt) or (rows == 0 and limits[0] < 0):
                break


@kernel
def _repaired(genes: Array, cells: Indices, on: int, off: int) -> Indices:
    """Leave one bit on in each row, its own if the column is free. Returns their columns, then the rest."""
    height, width = cells.shape
    taken, is_taken = np.full(width, -1), np.zeros(width, np.bool_)
    for row in range(height):
        for column in range(width):
            if genes[cells[row, column]] == on and taken[row] < 0 and not is_taken[column]:
                taken[row], is_taken[column] = column, True
            genes[cells[row, column]] = off
    spare = 0
    for row in range(width):
        if taken[row] < 0:
            while is_taken[spare]:
                spare += 1
            taken[row], is_taken[spare] = spare, True
        if row < height:
            genes[cells[row, taken[row]]] = on
    return taken
