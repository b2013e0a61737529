"""From a table's columns to terms, with each pair once."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.errors import short_repr
from evoframe.io.cells import COMMA, NOT_PLAIN, ZERO_PADDED, is_number
from evoframe.io.columns import Columns, Role
from evoframe.io.comments import with_plain_signs
from evoframe.io.layout import table_in
from evoframe.io.tables import Table, first_true
from evoframe.io.text import fault
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.readers.model import Source
from evoframe.problems.spin.terms import Terms

_STARTS = "from(node(id)?)?|source|src|origin|von|origen|origine"
_ENDS = "to(node(id)?)?|target|dst|dest(ination|ino)?|nach"
_NODE = "(node|vertex|spin|site|qubit|var(iable)?|id)[ _]?"
_WEIGHTS = "(weight|value|coupling|coefficient)s?|bias|gewicht|peso|poids"
_MEASURES = (
    "cost|dist(ance)?|length|capacity|strength|count|score|amount|similarity|corr(elation)?|flow|freq(uency)?"
)
ROLES = {
    "source": Role(
        (_STARTS, f"{_NODE}[1aiu]|head|start|first|row", "(?-i:i)|u", "i"), "[a-z]+_?[1i]|[amsxp]"
    ),
    "target": Role(
        (_ENDS, f"{_NODE}[2bjv]|tail|end|second|col(umn)?", "(?-i:j)", "v"), "[a-z]+_?[2j]|[bntyq]"
    ),
    "weight": Role(
        (_WEIGHTS, "wt|wgt|val|coeff?|[jqw]_?ij", "w", _MEASURES), "[cjqv]|data", is_required=False
    ),
}
ENDS = ("source", "target")
# A whole number as programs write one: 12, pandas' 12.0, and R's or NumPy's 1.2e+01.
_WHOLE = re.compile(r"\+?(?:0|[1-9]\d{0,99})(?:[.,]0*)?|\+?\d(?:[.,]\d+)?[eED]\+\d\d", re.A)


def table_of(source: Source, names: bool | None = False, mark: str | None = None) -> Table:
    """The file as a table with at least one row."""
    table = table_in(source.text, source.path, ROLES, source.columns, names, mark)
    if not len(table):
        raise fault(source.path, None, "holds no numbers; expected rows of 'i j weight'")
    return replace(
        table, comments={line: table.comments[line] for line in table.comments.keys() - source.statements}
    )


def columns_of(source: Source, body: Table) -> Columns:
    """The two ends, which may come in either order, and the weight if there is one."""
    if "I" in body.heading:  # elsewhere J is the coupling
        body = replace(body, heading=["j" if name == "J" else name for name in body.heading])
    columns = Columns(body, ROLES, source.columns)
    if columns.go_by_order and not columns.given:
        columns.fill(ENDS, columns.spare(numbers=False)) or columns.fill(ENDS, columns.spare()[:2])
        columns.fill(["weight"], columns.spare(numbers=True if body.heading else None))
    elif columns.places or columns.given or len(columns.spare(numbers=False)) == 2:
        columns.fill(ENDS, columns.spare(numbers=False)) or columns.fill(ENDS, columns.spare())
    columns.require(*ENDS, *["weight"] * (not columns.places and len(columns.spare()) == 3))
    if "weight" not in columns.places and not columns.given and (spare := columns.spare(numbers=True)):
        names = short_repr([body.heading[place] if body.heading else place + 1 for place in spare])
        raise columns.refusal(f"the weight may be in {names}", {"weight": spare[0]}, ", or weight: none")
    return columns


def pairs_in(body: Table, may_lack_weights: bool) -> list[Floats]:
    """The columns i, j and weight. If the first row has no weight, none has, and each is 1."""
    if may_lack_weights and len(body) and body.widths[0] == 2:
        return [*body.in_order("i", "j"), np.ones(len(body))]
    return body.in_order("i", "j", "weight")


def within(body: Table, columns: list[Floats], size: int, base: int, why: str) -> Terms:
    """The terms of a model whose size is known. `why` is the start of a message about an index."""
    what, most = f"{why}, so an index", size - 1 + base
    first, second = (body.whole(ends, what, base, most) - base for ends in columns[:2])
    return Terms(size, first, second, columns[2])


def by_label(body: Table, ends: Sequence[int], weights: Floats) -> tuple[Terms, Sequence[Hashable]]:
    """The terms of a model whose variables are just the labels that occur. Numbers come in rising order."""
    cells = np.empty(2 * len(body), np.int64)
    cells[::2], cells[1::2] = (body.cells_of(end, "node") for end in ends)
    numbers = body.cells.numbers.take(cells)
    labels: list[Any]
    if (
        (body.cells.forms.take(cells) & (NOT_PLAIN | ZERO_PADDED | COMMA)).any()
        or numbers.min() < 0
        or ((whole := numbers.astype(np.int64)) != numbers).any()
    ):
        names = body.names(cells)
        labels = list(dict.fromkeys(names))
        place_of = {label: place for place, label in enumerate(labels)}
        places = np.fromiter(map(place_of.__getitem__, names), np.int64)
        if all(map(is_number, labels)):
            labels, ranks = _in_rising_order(labels)
            places = ranks[places]
    else:
        labels, places = _distinct(whole)
    return Terms(len(labels), places[::2].copy(), places[1::2].copy(), weights), labels


def _in_rising_order(names: list[str]) -> tuple[list[Any], Indices]:
    """The labels, and each name's place among them. Names such as 02134 and 1D2 stay as they are written."""
    values = [float(with_plain_signs(name).replace(",", ".").lower().replace("d", "e")) for name in names]
    labels: list[Any] = names
    if all(map(_WHOLE.fullmatch, names)) and all(value.is_integer() for value in values):
        labels = [int(name if name.isdigit() else value) for name, value in zip(names, values, strict=True)]
    ranks: dict[Any, int] = {}
    for _, label in sorted(zip(values, labels, strict=True)):
        ranks.setdefault(label, len(ranks))
    return list(ranks), np.array([ranks[label] for label in labels])


def _distinct(numbers: Indices) -> tuple[list[int], Indices]:
    """As `np.unique` with its inverse, but without a sort where the numbers are few enough to tick off."""
    if numbers.max() > 4 * len(numbers):
        labels, places = np.unique(numbers, return_inverse=True)
        return labels.tolist(), places
    occurs = np.zeros(numbers.max() + 1, np.bool_)
    occurs[numbers] = True
    return np.flatnonzero(occurs).tolist(), (np.cumsum(occurs) - 1).take(numbers)


def has_repeats(terms: Terms) -> bool:
    """Whether any pair comes twice, in either direction. Asking is much cheaper than adding them up."""
    pairs = terms.pair_numbers()
    pairs.sort()
    return bool((pairs[1:] == pairs[:-1]).any())


def listed_once(source: Source, terms: Terms, body: Table) -> Terms:
    """A whole symmetric matrix counts once. Any other repeat could be a sum or a slip, so a key must say.

    With `off_diagonal: once` every row is an entry of Q, so the two directions of a pair add up.
    """
    if not has_repeats(terms):
        return terms
    if source.repeats == "add":
        return summed(terms)
    first, second, pairs = terms.first, terms.second, terms.pair_numbers()
    order = np.argsort(2 * pairs + (first > second), kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = np.sort([order[repeats], order[repeats + 1]], axis=0)
    is_kept, is_single = np.ones(len(pairs), np.bool_), first != second
    is_kept[order[repeats + 1]] = is_single[earlier] = is_single[later] = False
    differs = terms.weights[earlier] != terms.weights[later]
    cure = "set repeats: merge to count such a pair once, or repeats: add to add its weights"
    if not source.repeats and (repeat := first_true(first[earlier] == first[later])) is not None:
        doubt = ""
    elif not source.repeats and source.off_diagonal == "once":
        return summed(terms)
    elif (repeat := first_true(differs)) is not None:
        doubt, cure = ", with another weight", "list it once, or set repeats: add to add the weights"
    elif not source.repeats and (row := first_true(is_single)) is not None:
        doubt, repeat = f", but the pair on line {body.lines[row]} is listed only once", 0
    else:
        return terms.only(is_kept)
    raise body.fault(later[repeat], f"this pair is also on line {body.lines[earlier[repeat]]}{doubt}; {cure}")


def repeats_fact(source: Source, terms: Terms, body: Table) -> str:
    if len(terms.weights) == len(body):
        return ""
    rule = {"add": "repeated pairs add up", "merge": "a repeated pair counts once"}
    return rule.get(source.repeats or "", "each pair is listed in both directions")


def counted_once(source: Source, terms: Terms, body: Table, head: Table, promised: int) -> Terms:
    """`listed_once` under a count line, which may count the rows or the pairs."""
    if promised > len(body):
        head.check_count(promised, len(body))
    terms = listed_once(source, terms, body)
    if promised != len(terms.weights):
        head.check_count(promised, len(body))
    return terms
