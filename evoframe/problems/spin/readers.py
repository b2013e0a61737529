"""Files of `i j weight` rows: graphs to cut, Ising couplings and QUBO matrices. See docs/files.md."""

from pathlib import Path

import numpy as np

from evoframe.compute.arrays import Indices
from evoframe.io.limits import require_memory
from evoframe.io.tables import Table, first_true, parse_table, without_comments
from evoframe.io.text import fault, read_text
from evoframe.problems.spin.terms import Terms

_BYTES_PER_SPIN = 64  # in a model, before any population
_INDEX = r"[a-z]|[a-z]+_?[12ij]|from|to|source|target|src|dst|head|tail|start|end|first|second|row|col(umn)?"
_COLUMNS = {"i": _INDEX, "j": _INDEX, "weight": "w|q|(?-i:J)|(weight|value|coupling|coefficient)s?"}


def read_maxcut(path: Path) -> Terms:
    """The edges of a graph. Self-loops are dropped, since no cut crosses them."""
    terms = read_ising(path)
    return terms.only(terms.first != terms.second)


def read_qubo(path: Path) -> Terms:
    """The coefficients of x'Qx for a symmetric Q, so an entry off the diagonal counts twice."""
    terms = read_ising(path)
    return terms._replace(weights=np.where(terms.first == terms.second, 1, 2) * terms.weights)


def read_ising(path: Path) -> Terms:
    """Couplings and fields, with the signs that the file gives them."""
    head, body = _head_and_body(path)
    promised = int(head.whole(head.numbers[-1:], "the number of rows")[0]) if len(head.numbers) > 1 else None
    terms = _each_pair_once(_numbered_from_zero(head, body), body, promised, head)
    require_memory(_BYTES_PER_SPIN * terms.size, f"{path}: {terms.size} variables")
    return terms


def _head_and_body(path: Path) -> tuple[Table, Table]:
    """The count line, if there is one, and the rows."""
    text = read_text(path)
    table = parse_table(without_comments(text), path)
    if not len(table):
        raise fault(path, None, "holds no numbers; expected rows of 'i j weight'")
    for line, title in table.titles.items():
        if title.lower().split()[:2] == ["p", "qubo"]:
            cause = "is in qbsolv's form, whose couplers count once, where those of a qubo file count twice"
            raise fault(path, line, f"{cause}; halve them, and remove this line")
    # Matrix Market's count line, `rows columns entries`, would pass for a field.
    counted = table.widths[0] < 3 or (table.widths[0] == 3 and text[:14].lower() == "%%matrixmarket")
    return table.rows(0, int(counted)), table.rows(int(counted))


def _numbered_from_zero(head: Table, body: Table) -> Terms:
    """Indices start from 1 unless a 0 is among them."""
    first, second, weights = body.columns(_COLUMNS)
    base = 0 if (first == 0).any() or (second == 0).any() else 1
    if not len(head):
        indices = [body.whole(column, "an index", base) - base for column in (first, second)]
        size = 1 + int(max(column.max() for column in indices))
    else:
        size = int(head.whole(head.numbers[:1], "the size", least=1)[0])
        zero = "" if base else " and there is an index 0"
        what = f"line {head.lines[0]} gives the size as {size}{zero}, so an index"
        indices = [body.whole(column, what, base, size - 1 + base) - base for column in (first, second)]
    return Terms(size, indices[0], indices[1], weights.copy())


def _each_pair_once(terms: Terms, body: Table, promised: int | None, head: Table) -> Terms:
    """A whole symmetric matrix counts once. Any other repeat could be a sum or a slip, and is refused."""
    size, first, second, weights = terms
    miscounted = f"this count line promises {promised} rows, but {len(body)} follow"
    if promised is not None and promised > len(body):
        raise head.fault(0, f"{miscounted}; is the file truncated?")
    pairs = np.minimum(first, second) * size + np.maximum(first, second)
    if (np.diff(np.sort(pairs)) == 0).any():
        _check_mirrored(terms, np.argsort(2 * pairs + (first > second), kind="stable"), pairs, body)
        terms = terms.only(first <= second)
    if promised not in (None, len(weights), len(terms.weights)):
        raise head.fault(0, miscounted)
    return terms


def _check_mirrored(terms: Terms, order: Indices, pairs: Indices, body: Table) -> None:
    _, first, second, weights = terms
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = np.sort([order[repeats], order[repeats + 1]], axis=0)
    for wrong, cause in (
        (first[earlier] == first[later], ""),
        (weights[earlier] != weights[later], ", with another weight"),
    ):
        if (repeat := first_true(wrong)) is not None:
            also = f"this pair is also on line {body.lines[earlier[repeat]]}{cause}"
            raise body.fault(later[repeat], f"{also}; list it once, with its whole weight")
    single = first != second
    single[earlier] = single[later] = False
    if (row := first_true(single)) is not None:
        raise body.fault(
            later[0],
            f"this pair is also on line {body.lines[earlier[0]]}, but the pair on line {body.lines[row]} is "
            "listed only once; list all pairs once, or all in both directions",
        )
