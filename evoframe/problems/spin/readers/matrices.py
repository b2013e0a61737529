"""Whole matrices: as text, with or without labels, and in NumPy's and SciPy's files."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import InputError, SettingsError, short_repr
from evoframe.io.arrays import read_npy, read_npz
from evoframe.io.reading import skipped
from evoframe.io.records import Records, records_in, sample_of
from evoframe.io.tables import Table, first_true, is_number
from evoframe.io.text import UNREADABLE, fault
from evoframe.problems.spin.conversion import entries, summed
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import has_repeats
from evoframe.problems.spin.readers.rows import numbers_in
from evoframe.problems.spin.terms import Terms

_WHOLE = re.compile("0|[1-9][0-9]{0,17}")
_ROUNDING = 1e-12  # how far the two halves of a symmetric matrix may differ, as for one from Python


def read_matrix(source: Source) -> Model:
    """A square of numbers, perhaps under its size, or with labels above it and beside it."""
    if has_labels(sample_of(source.text, source.path)):
        return read_labelled_matrix(source)
    table = numbers_in(source)
    if (square := square_in(table)) is None:
        body = table.rows(int(len(table) > 1 and table.widths[0] < min(3, table.widths[1])))
        row = first_true(body.widths != len(body)) or 0
        cause = f"a matrix of {len(body)} rows needs as many numbers in each, got {body.widths[row]}"
        raise body.fault(row, f"{cause}; is the file truncated?")
    return matrix_model(table, square)


def square_in(table: Table) -> Floats | None:
    """The matrix, if the table is square but for a first line with its size or the numbers of its columns."""
    size, first = int(table.widths[-1]), table.numbers[: table.widths[0]].tolist()
    has_head = len(table) == size + 1 and first in ([size], [size, size], list(range(size)))
    if len(table) != size + has_head or (table.widths[int(has_head) :] != size).any():
        return None
    return table.numbers[-size * size :].reshape(size, size)


def matrix_model(table: Table, square: Floats) -> Model:
    """The model of a square table. A heading with a name for each column gives the labels."""
    titles, labels = dict(table.titles), None
    if table.heading and table.separator and table.separator in table.heading[1]:
        line, title = table.heading
        names = [name.strip(' "') for name in title.rstrip(",;\t ").split(table.separator)]
        if len(set(names)) == len(names) == len(square) and UNREADABLE not in title:
            labels = names
            del titles[line]
    head = f"line {table.lines[0]} is no row of the matrix" if len(table) > len(square) else ""
    return Model("matrix", square, [head, skipped(titles, len(table.comments))], labels, assumed="once")


def has_labels(records: Records) -> bool:
    """Whether a table has the same labels above it and beside it, as pandas and R write a matrix."""
    return _labelled(records) is not None


def _labelled(records: Records) -> Records | None:
    for row, heading in enumerate(records.rows[:10]):
        below = records.rows[row + 1 :]
        size = len(below[0]) - 1 if below else 0
        if size > 1 and len(below) > 1 and _are_labels(heading, [cells[0] for cells in below[:size]], size):
            return records.under_row(row).headed_by(["", *heading[-size:]])
    return None


def _are_labels(heading: list[str], beside: list[str], size: int) -> bool:
    """A line of numbers could be a row or a count line, so more is asked of it."""
    labels = heading[-size:]
    if len(heading) - size not in (0, 1) or len(set(labels)) < size:
        return False
    if not any(map(is_number, labels)):
        return set(map(str.lower, beside)) <= set(map(str.lower, labels))
    has_corner = len(heading) > size and not is_number(heading[0])
    return labels[: len(beside)] == beside and (has_corner or len(heading) == size > 2)


def read_labelled_matrix(source: Source) -> Model:
    """A matrix for which `has_labels` holds. Its columns may be in another order than its rows."""
    labelled = _labelled(records_in(source.text, source.path))
    if labelled is None or sorted(cells[0] for cells in labelled.rows) != sorted(labelled.heading[1:]):
        raise fault(source.path, None, "the rows of a matrix need the same labels as its columns, each once")
    records = labelled.rectangular()
    size, names = len(records.rows), records.names(0, "label")
    places = {name: place for place, name in enumerate(records.heading)}
    square = records.numbers([places[name] for name in names], ["entry"] * size).numbers.reshape(size, size)
    labels: Sequence[Hashable] = list(map(int, names)) if all(map(_WHOLE.fullmatch, names)) else names
    return Model("matrix with labels", square, records.unread(*range(size + 1)), labels, assumed="once")


def read_array_file(source: Source, data: bytes, form: str) -> Model:
    """A .npy or .npz file."""
    matrix: Any = (read_npy if form == "npy" else read_npz)(data, source.path)
    if isinstance(matrix, np.ndarray):
        return Model(f"NumPy .{form}", matrix, assumed="once")
    try:
        terms = entries("", matrix).terms
    except SettingsError as error:
        raise matrix_fault(source, error) from error
    if source.off_diagonal == "twice":
        require_triangle(source, terms)
    return Model("SciPy .npz", from_entries(source, terms, 0), assumed="once")


def matrix_fault(source: Source, error: SettingsError) -> InputError:
    """The complaint about a matrix from Python, made about a file."""
    return fault(source.path, None, f"the matrix {error.mistakes[0].complaint}")


def from_entries(source: Source, terms: Terms, base: int) -> Terms:
    """A sparse matrix's terms. In x'Qx all entries add up; a bond on both sides of it counts once."""
    if not has_repeats(terms):
        return terms
    if source.kind == "qubo":
        return summed(terms)
    terms = terms.only(terms.weights != 0)
    signs = np.sign(terms.second - terms.first)
    upper, lower = summed(terms.only(signs > 0)), summed(terms.only(signs < 0))
    if len(upper.weights) + len(lower.weights) == len(summed(terms.only(signs != 0)).weights):
        return summed(terms)  # no pair is on both sides
    gaps, sums = summed(terms._replace(weights=signs * terms.weights)), summed(terms)
    if (pair := first_true(np.abs(gaps.weights) > _ROUNDING * np.abs(sums.weights))) is not None:
        place = [int(gaps.first[pair]) + base, int(gaps.second[pair]) + base]
        cause = f"{short_repr(place)} and {short_repr(place[::-1])} differ by {abs(gaps.weights[pair]):g}"
        raise fault(source.path, None, f"the matrix must be symmetric or triangular, but {cause}")
    return summed(terms.only(signs >= 0))


def require_triangle(source: Source, terms: Terms) -> None:
    """Entries count twice only where the file leaves their mirror images out."""
    if (terms.first < terms.second).any() and (terms.first > terms.second).any():
        cause = "has entries on both sides of the diagonal, so each counts once"
        raise fault(source.path, None, f"{cause}; off_diagonal: twice is for one triangle")
