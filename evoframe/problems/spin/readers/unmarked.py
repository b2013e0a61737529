"""Files that do not say what they are. Their shape decides, and one that fits two formats is refused."""

import re

import numpy as np

from evoframe.compute.arrays import Floats, Mask
from evoframe.errors import InputError, SettingsError
from evoframe.io.headings import named_order, places_named, reads_as_names
from evoframe.io.records import sample_of
from evoframe.io.tables import Table
from evoframe.io.text import fault
from evoframe.problems.spin.readers.edges import are_named_edges, read_named_edges, read_numbered_edges
from evoframe.problems.spin.readers.matrices import has_labels, matrix_model, read_labelled_matrix, square_in
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import ENDS, PAIR, TRIPLE, WEIGHTS
from evoframe.problems.spin.readers.rows import is_orlib, numbers_in, read_orlib, read_rows

_BEGINS_WITH_ENDS = re.compile(r"\W*(i\W+j|u\W+v)\W+\w\w", re.I)
_OUTLIER = 100  # times every other weight, as a seed or a best known value would be


def read_unmarked(source: Source) -> Model:
    """A table of numbers if it is one, or else a table with labels."""
    try:
        return _read_numbers(source, numbers_in(source))
    except SettingsError:
        raise
    except InputError as error:
        sample = sample_of(source.text, source.path)
        if has_labels(sample):
            return read_labelled_matrix(source)
        if are_named_edges(sample):
            return read_named_edges(source)
        if re.search(r"expected a number, got '\w+'$", str(error)):
            raise InputError(f"{error}; if nodes have names, set format: edges") from error
        raise


def _read_numbers(source: Source, table: Table) -> Model:
    if is_orlib(table):
        return read_orlib(source, table)
    if _names_edges(table) or len(table) == 1 or (square := square_in(table)) is None:
        return _read_list(source, table)
    if len(square) > 3:
        return matrix_model(table, square)
    return _read_small_square(source, table, square)


def _names_edges(table: Table) -> bool:
    """Whether a heading speaks of ends or weights, so that the table is no matrix."""
    for title in table.titles.values():
        names = title.split(table.separator or None)
        is_heading = len(names) >= table.widths[-1] and (table.separator or len(names) == table.widths[-1])
        if named_order(title, TRIPLE) or (
            is_heading and (_BEGINS_WITH_ENDS.match(title) or places_named(names, f"{ENDS}|{WEIGHTS}"))
        ):
            return True
    return False


def _read_list(source: Source, table: Table) -> Model:
    if len(table) > 1 and (table.widths == 2).all():
        return _read_pairs(source, table)
    if table.widths[0] < 3 and table.heading and len(table) > 1 and not table.rows(1).heading:
        _check_short_row(table, *table.heading)
    elif table.widths[0] == 3 and not _names_edges(table):
        _check_long_count_line(source, table)
    return read_rows(source, table)


def _check_short_row(table: Table, line: int, title: str) -> None:
    names = [name for name in title.split(table.separator) if name.strip()] if table.separator else []
    if (len(names) == 3 and reads_as_names(title, 3)) or named_order(title, TRIPLE):
        cause = f"line {line} names 3 columns, but this row has {table.widths[0]} numbers"
        raise table.fault(0, f"{cause}; fill the gap, or set format: rows if it is a count line")


def _check_long_count_line(source: Source, table: Table) -> None:
    """Refuse a first row that describes the others too well to be a term by chance."""
    size, second, third = table.numbers[:3]
    count = len(table) - 1
    if count not in (second, third) or not count or (table.widths != 3).any():
        return
    rest = table.numbers[3:].reshape(-1, 3)
    if not _fits(rest[:, :2], size):
        return
    if second == count and (count > size or abs(third) > _OUTLIER * np.abs(rest[:, 2]).max()):
        cure = "remove its third number, or set format: rows if it is a term"
    elif (second, third) == (size, count) and count > 1 and source.kind != "maxcut":
        cure = "add Matrix Market's banner, or set format: rows if it is a term"
    else:
        return
    raise table.fault(0, f"could be a term, or the count line of the {count} rows below; {cure}")


def _fits(indices: Floats, size: float) -> bool:
    return bool(indices.max() + (indices.min() == 0) <= size)


def _read_pairs(source: Source, table: Table) -> Model:
    """Rows of two numbers are edges without weights, the first of which could be a count line."""
    (size, count), rest = table.numbers[:2], table.numbers[2:].reshape(-1, 2)
    if table.heading and named_order(table.heading[1], PAIR) and table.heading[1].split() != ["n", "m"]:
        return read_numbered_edges(source, table)
    if source.kind != "maxcut":
        cause = "expected 3 numbers (i, j, weight), got 2; is the file truncated?"
        raise table.fault(1, f"{cause} If each weight is 1, set format: edges")
    if table.rows(1).heading:
        return read_rows(source, table)
    if not _fits(rest, size) or (count != len(rest) and count <= size):
        return read_numbered_edges(source, table)
    is_also_below = (np.sort(rest) == np.sort([size, count])).all(axis=1).any()
    if is_also_below:
        return read_rows(source, table)
    cure = "set format: rows if it counts the nodes and edges, or format: edges"
    raise table.fault(0, f"could be a count line or an edge; {cure}")


def _read_small_square(source: Source, table: Table, square: Floats) -> Model:
    """Three rows of three numbers, or two of two, can be a list as well as a matrix."""
    is_symmetric = np.array_equal(square, square.T)
    is_triangular = not np.tril(square, -1).any() or not np.triu(square, 1).any()
    is_shaped = (is_symmetric or is_triangular) and not (source.kind == "maxcut" and square.diagonal().any())
    try:
        model = _read_list(source, table)
    except InputError as error:
        could_be_pairs = len(square) == 2 and _are_indices(square).all()
        has_no_indices = not _are_indices(square[:, :2]).all(axis=0).any()
        if (is_shaped or has_no_indices) and not could_be_pairs:
            return matrix_model(table, square)
        raise InputError(f"{error}; if it is a matrix, set format: matrix") from error
    if not is_shaped or (is_symmetric and _is_usual_list(square)):
        return model
    listed = "rows" if len(square) == 3 else "edges"
    raise fault(
        source.path, None, f"could be a matrix or a list of pairs; set format: matrix or format: {listed}"
    )


def _are_indices(numbers: Floats) -> Mask:
    return np.asarray((numbers >= 0) & (numbers == np.floor(numbers)))


def _is_usual_list(square: Floats) -> bool:
    """Whether three rows are a small model as anyone would list it, and so symmetric by chance."""
    pairs = np.sort(square[:, :2])
    return len(square) == len(np.unique(pairs, axis=0)) == 3 and bool(square[:, 2].all() and pairs.max() <= 3)
