"""Matrix Market's exchange formats for real matrices (Boisvert, Pozo and Remington, 1996)."""

import re
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import short_repr
from evoframe.io.tables import Table, first_true
from evoframe.io.text import fault
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.readers.matrices import from_entries
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import has_repeats, pairs_in, table_of, within
from evoframe.problems.spin.readers.statements import BANNER
from evoframe.problems.spin.terms import Terms

_CHOICES = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),  # a real Hermitian matrix is symmetric
)


class _Banner(NamedTuple):
    line: int
    layout: str
    field: str
    symmetry: str


def read_matrix_market(source: Source) -> Model:
    """A `general` file lists every entry; the others leave out the mirror images."""
    banner, table = _banner(source), table_of(source)
    head, body = table.rows(0, 1), table.rows(1)
    size = _size(head, ["rows", "columns", "entries"][: 2 if banner.layout == "array" else 3])
    is_skew, is_general = banner.symmetry == "skew-symmetric", banner.symmetry == "general"
    if is_skew and source.kind != "qubo":
        raise fault(source.path, banner.line, "a skew-symmetric matrix gives a bond two opposite weights")
    data: Terms | Floats
    if banner.layout == "array":
        data = _dense(head, body, size, banner.symmetry)
    else:
        terms = _sparse(head, body, size, banner.field == "pattern")
        data = from_entries(source, terms, 1) if is_general else _one_triangle(terms, body, is_skew)
    if is_skew:  # x'Qx is 0 for every x
        data = Terms(size, np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    facts = [
        "each weight is 1" if banner.field == "pattern" else "",
        "mirror images cancel" if is_skew else "",
        table.skipped(),
    ]
    form = f"Matrix Market ({' '.join(banner[1:])})"
    return Model(form, data, facts, stated="once" if is_general else "twice", first_number=1)


def _banner(source: Source) -> _Banner:
    for line, comment in source.statements.items():
        if BANNER.search(comment):
            words = re.findall(r'[^\s,;"]+', comment.lower().partition(" #")[0])[1:]
            for word, choices in zip([*words, "", "", ""], _CHOICES, strict=False):
                if word not in choices:
                    cause = f"the banner has {short_repr(word)} where one of {', '.join(choices)} is needed"
                    raise fault(source.path, line, cause)
            if words[1:3] == ["array", "pattern"]:
                raise fault(source.path, line, "an array lists values, so it cannot be a pattern")
            return _Banner(line, *words[1:4])
    raise fault(source.path, None, "has no banner, such as '%%MatrixMarket matrix coordinate real general'")


def _size(head: Table, names: list[str]) -> int:
    if len(head.numbers) != len(names):
        raise head.fault(0, f"expected '{' '.join(names)}', got {len(head.numbers)} numbers")
    rows, columns = (head.count(place, "the size", least=1) for place in (0, 1))
    if rows != columns:
        raise head.fault(0, f"the matrix must be square, got {rows} rows and {columns} columns")
    return rows


def _sparse(head: Table, body: Table, size: int, is_pattern: bool) -> Terms:
    columns = [*body.in_order("i", "j"), np.ones(len(body))] if is_pattern else pairs_in(body, False)
    head.check_count(head.count(2, "the number of entries"), len(body))
    return within(body, columns, size, 1, f"line {head.lines[0]} gives the size as {size}")


def _one_triangle(terms: Terms, body: Table, is_skew: bool) -> Terms:
    """Repeats of an entry add up, as in SciPy. Its mirror image could be a repeat or a copy."""
    size, first, second, weights = terms
    if is_skew and (row := first_true((first == second) & (weights != 0))) is not None:
        raise body.fault(row, "the diagonal of a skew-symmetric matrix must be 0")
    if not has_repeats(terms):
        return terms
    mirrored = (first < second) & np.isin(second * size + first, first * size + second)
    if (row := first_true(mirrored)) is not None:
        raise body.fault(row, "this pair is listed in both directions; the banner must then say general")
    return summed(terms)


def _dense(head: Table, body: Table, size: int, symmetry: str) -> Floats:
    """Values run down the columns, and only through the lower triangle unless the matrix is general."""
    is_skew = symmetry == "skew-symmetric"
    promised = size * size if symmetry == "general" else size * (size + 1) // 2 - size * is_skew
    head.check_count(promised, len(body.numbers), "values")
    if symmetry == "general":
        return body.numbers.reshape(size, size).T
    transposed = np.zeros((size, size))
    transposed[np.tri(size, k=-is_skew, dtype=np.bool_).T] = body.numbers
    return transposed
