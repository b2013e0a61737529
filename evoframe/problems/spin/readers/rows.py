"""Rows of `i j weight` under a count line or none: Gset, Biq Mac, OR-Library and QOBLIB."""

import re
from dataclasses import replace

import numpy as np

from evoframe.errors import wrong
from evoframe.io.comments import end_of_marks, without_comments
from evoframe.io.reading import counted
from evoframe.io.tables import Table, parse_table
from evoframe.io.text import fault
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import PAIR, TRIPLE, counted_once, listed_once, pairs_in, within
from evoframe.problems.spin.readers.statements import QS_MARK
from evoframe.problems.spin.terms import Terms


def numbers_in(source: Source) -> Table:
    """The file as a table with at least one row."""
    table = replace(parse_table(without_comments(source.text), source.path), comments=source.remarks)
    if not len(table):
        raise fault(source.path, None, "holds no numbers; expected rows of 'i j weight'")
    return table


def read_rows(source: Source, table: Table | None = None) -> Model:
    """A first line of fewer than three numbers is the count line."""
    table = table or numbers_in(source)
    has_counts = int(table.widths[0] < 3)
    return _model(source, table.rows(0, has_counts), table.rows(has_counts))


def _model(source: Source, head: Table, body: Table) -> Model:
    is_unweighted = source.kind == "maxcut" and bool((body.widths == 2).all())
    columns = pairs_in(body, is_unweighted)
    body.check_comments(TRIPLE)
    base = 0 if (columns[0] == 0).any() or (columns[1] == 0).any() else 1
    if len(head):
        size = int(head.whole(head.numbers[:1], "the size", least=1)[0])
        why = f"line {head.lines[0]} gives the size as {size}" + ("" if base else " and there is an index 0")
        terms = within(body, columns, size, base, why)
    else:
        first, second = (body.whole(ends, "an index", base) - base for ends in columns[:2])
        terms = Terms(1 + int(max(first.max(), second.max())), first, second, columns[2].copy())
    if len(head.numbers) > 1:
        promised = int(head.whole(head.numbers[1:], "the number of rows")[0])
        terms = counted_once(source, terms, body, head, promised)
    else:
        _check_nothing_lost(head, body)
        terms = listed_once(source, terms, body)
    facts = [
        f"numbered from {base}",
        "each weight is 1" if is_unweighted and len(body) else "",
        "each pair is listed in both directions" if len(terms.weights) < len(body) else "",
        body.skipped(TRIPLE, PAIR),
    ]
    return Model("rows under a count line" if len(head) else "rows", terms, facts, assumed="twice")


def _check_nothing_lost(head: Table, body: Table) -> None:
    body.check_titles()
    if not len(body) and (below := [line for line in body.titles if line > head.lines[0]]):
        raise fault(body.path, below[0], "expected rows of 'i j weight' under the size, got words")


def is_orlib(table: Table) -> bool:
    """Whether a lone number is followed by a count line and its rows."""
    return table.widths[:2].tolist() == [1, 2] and bool((table.widths == 3).any())


def read_orlib(source: Source, table: Table | None = None) -> Model:
    """The number of problems, and then each with its count line (Beasley, 1990)."""
    table = table or numbers_in(source)
    if table.widths[:2].tolist() != [1, 2]:
        raise table.fault(0, "an OR-Library file begins with the number of problems, and then a count line")
    count = int(table.whole(table.numbers[:1], "the number of problems", least=1)[0])
    starts = [*np.flatnonzero(table.widths == 2).tolist(), len(table)]
    if count != len(starts) - 1:
        cause = f"promises {counted(count, 'problem')}, but {len(starts) - 1} lines of two numbers follow"
        raise table.fault(0, f"{cause}; is the file truncated, or a row short?")
    if source.instance is None and count > 1:
        raise wrong(
            "instance", f"is required, since {source.path} holds {count} problems; choose 1 to {count}"
        )
    if (chosen := source.instance or 1) > count:
        raise wrong("instance", f"must be from 1 to {count}, the problems in {source.path}, got {chosen}")
    start, stop = starts[chosen - 1 : chosen + 1]
    model = _model(source, table.rows(start, start + 1), table.rows(start + 1, stop))
    return replace(model, form=f"OR-Library, problem {chosen} of {count}", stated="twice")


def read_qs(source: Source) -> Model:
    """One triangle of a symmetric Q under a count line, as ZIMPL and QOBLIB write it.

    ZIMPL may put a p before the counts, and its older versions put the offset after them.
    """
    end = end_of_marks(source.text, "p")
    text = re.sub(r"(?m)^p(?=[ \t]+\d)", "", source.text[:end], count=1) + source.text[end:]
    table = numbers_in(replace(source, text=text))
    head, offset = table.rows(0, 1), 0.0
    legends = filter(None, map(QS_MARK.search, source.statements.values()))
    if len(head.numbers) == 3 and any(legend[1] for legend in legends):
        head, offset = replace(head, numbers=head.numbers[:2]), float(head.numbers[2])
    if len(head.numbers) != 2:
        raise head.fault(0, f"a .qs file begins with 'variables entries', got {len(head.numbers)} numbers")
    model = _model(source, head, table.rows(1))
    return replace(model, form="QOBLIB .qs", offset=offset, vartype="binary", stated="twice")
