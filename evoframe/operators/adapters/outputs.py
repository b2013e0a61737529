"""Check what foreign code returns, before it reaches a kernel or the objective."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Genomes, Indices
from evoframe.core.space import Space
from evoframe.errors import InputError, short_repr
from evoframe.genomes.box import CONTINUOUS, WHOLE, box_of
from evoframe.genomes.given import first_fault, genome_list, is_number, number_table
from evoframe.genomes.mixed import Mixed
from evoframe.genomes.numbers import Numbers


def checked_indices(returned: Any, count: int, members: int) -> Indices:
    """`count` indices of `members`."""
    try:
        indices = np.asarray(returned)
    except ValueError:  # rows of different lengths
        indices = np.empty(())
    if indices.ndim != 1 or (len(indices) and indices.dtype.kind not in "iu"):
        raise InputError(f"expected {count} indices, got {short_repr(returned)}")
    if len(indices) != count:
        raise InputError(f"expected {count} picks, got {len(indices)}")
    if (outside := (indices < 0) | (indices >= members)).any():
        raise InputError(f"indices must be between 0 and {members - 1}, got {indices[outside][0]}")
    return indices.astype(np.int64)


def checked_genomes(returned: Any, count: int, space: Space) -> Genomes:
    """`count` stored genomes. Numbers are brought to the nearest that their gene can take."""
    rows = genome_list(returned)
    if len(rows) != count:
        raise InputError(f"expected {count} genomes, got {len(rows)}")
    if isinstance(space, Numbers):
        rows = _settled(number_table(rows, space.genes), space)
    elif isinstance(space, Mixed):
        rows = [_settled_genes(row, space) if isinstance(row, Mapping) else row for row in rows]
    return space.encode(rows)


def checked_stored(returned: Any, count: int, space: Space) -> Genomes:
    """`count` genomes in their stored form. Numbers are brought to the nearest that their gene can take."""
    table = number_table(returned, space.genes)
    if len(table) != count:
        raise InputError(f"expected {count} genomes, got {len(table)}")
    if fault := first_fault(table == table):
        raise InputError(f"gene {fault[1]} of genome {fault[0]} is NaN")
    if space.has("bounded"):
        lows, highs, kinds = box_of(space)
        table = np.clip(np.where(kinds == CONTINUOUS, table, np.rint(table) + 0.0), lows, highs)
        return table.astype(space.dtype, order="C")
    genomes = table.astype(space.dtype, order="C")
    try:
        is_valid = np.isclose(space.encode(space.decode(genomes)), table, rtol=1e-9, atol=0)
    except IndexError as error:
        raise InputError(f"a gene lies outside its genome: {error}") from error
    if fault := first_fault(is_valid):
        raise InputError(f"gene {fault[1]} of genome {fault[0]} cannot be {table[fault]}")
    return genomes


def _settled(table: Array, space: Numbers) -> Array:
    table = table.astype(np.float64)
    settled: Array = np.clip(np.rint(table) if space.kind == WHOLE else table, *space.bounds())
    return settled


def _settled_genes(genome: Mapping[str, Any], space: Mixed) -> dict[str, Any]:
    genes = dict(genome)
    for name, variable in space.variables.items():
        if isinstance(variable, Numbers) and is_number(genes.get(name)):
            genes[name] = _settled(np.array([genes[name]]), variable).item()
    return genes
