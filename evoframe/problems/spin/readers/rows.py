"""Rows of `i j weight` under a count line or none: Gset, Biq Mac, OR-Library and QOBLIB."""

import re
from dataclasses import replace

import numpy as np

from evoframe.io.comments import end_of_marks
from evoframe.io.reading import chosen_instance, counted
from evoframe.io.tables import Table
from evoframe.io.text import fault
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import (
    ROLES,
    columns_of,
    counted_once,
    listed_once,
    repeats_fact,
    table_of,
    within,
)
from evoframe.problems.spin.readers.statements import QS_MARK
from evoframe.problems.spin.terms import Terms


def read_rows(source: Source, table: Table | None = None) -> Model:
    """A first line of fewer than three numbers is the count line."""
    table = table or table_of(source, names=None if source.columns else False)
    counts = table.above or int(table.widths[0] < 3)
    return _model(source, table.rows(0, counts), table.rows(counts))


def _model(source: Source, head: Table, body: Table) -> Model:
    is_unweighted = source.kind == "maxcut" and bool((body.widths == 2).all())
    if (
        not len(body)
        and len(head.numbers) == 1
        and (below := max([*body.titles, body.heading_line])) > head.lines[0]
    ):
        raise fault(body.path, below, "expected rows of 'i j weight' under the size, got words")
    if len(head) and len(body.heading) == head.widths[0] and not head.above:  # it names the counts
        body = replace(body, heading=(), titles={**body.titles, body.heading_line: " ".join(body.heading)})
    if not body.heading and not isinstance(source.columns, dict):
        body.rectangular(2 if is_unweighted else 3, "numbers (i, j" + (")" if is_unweighted else ", weight)"))
    columns, unread = [np.empty(0)] * 3, [body.skipped()]
    if len(body):
        roles = columns_of(source, body)
        is_unweighted, unread = "weight" not in roles.places, roles.unread()
        places = {role: roles.places[role] for role in ROLES if role in roles.places}
        columns = [*body.rectangular(body.width).columns(places), np.ones(len(body))]
    base = 0 if (columns[0] == 0).any() or (columns[1] == 0).any() else 1
    if len(head):
        size = head.count(0, "the size", least=1)
        why = f"line {head.lines[0]} gives the size as {size}" + ("" if base else " and there is an index 0")
        terms = within(body, columns, size, base, why)
    else:
        first, second = (body.whole(ends, "an index", base) - base for ends in columns[:2])
        terms = Terms(1 + int(max(first.max(), second.max())), first, second, columns[2])
    if len(head.numbers) > 1:
        terms = counted_once(source, terms, body, head, head.count(1, "the number of rows"))
    else:
        terms = listed_once(source, terms, body)
    weights = "each weight is 1" if is_unweighted and len(body) else ""
    facts = [f"numbered from {base}", weights, repeats_fact(source, terms, body), *unread]
    form = "rows under a count line" if len(head) else "rows"
    return Model(form, terms, facts, assumed="twice", first_number=base)


def is_orlib(table: Table) -> bool:
    """Whether a lone number is followed by a count line and its rows."""
    return table.widths[:2].tolist() == [1, 2] and bool((table.widths == 3).any())


def read_orlib(source: Source, table: Table | None = None) -> Model:
    """The number of problems, and then each with its count line (Beasley, 1990)."""
    table = table or table_of(source)
    if table.widths[:2].tolist() != [1, 2]:
        raise table.fault(0, "an OR-Library file begins with the number of problems, and then a count line")
    count = table.rows(0, 1).count(0, "the number of problems", least=1)
    starts = [*np.flatnonzero(table.widths == 2).tolist(), len(table)]
    if count != len(starts) - 1:
        cause = f"promises {counted(count, 'problem')}, but {len(starts) - 1} lines of two numbers follow"
        raise table.fault(0, f"{cause}; is the file truncated, or a row short?")
    chosen = chosen_instance(source.instance, count, source.path)
    start, stop = starts[chosen - 1 : chosen + 1]
    model = _model(source, table.rows(start, start + 1), table.rows(start + 1, stop))
    return replace(model, form=f"OR-Library, problem {chosen} of {count}", stated="twice")


def read_qs(source: Source) -> Model:
    """One triangle of a symmetric Q under a count line, as ZIMPL and QOBLIB write it.

    ZIMPL may put a p before the counts, and its older versions put the offset after them.
    """
    end = end_of_marks(source.text, "p")
    text = re.sub(r"(?m)^p(?=[ \t]+\d)", "", source.text[:end], count=1) + source.text[end:]
    table = table_of(replace(source, text=text))
    head, offset = table.rows(0, 1), 0.0
    legends = filter(None, map(QS_MARK.search, source.statements.values()))
    if len(head.numbers) == 3 and any(legend[1] for legend in legends):
        head, offset = replace(head, widths=head.widths - 1), float(head.numbers[2])
    if len(head.numbers) != 2:
        raise head.fault(0, f"a .qs file begins with 'variables entries', got {len(head.numbers)} numbers")
    model = _model(source, head, table.rows(1))
    return replace(model, form="QOBLIB .qs", offset=offset, vartype="binary", stated="twice")
