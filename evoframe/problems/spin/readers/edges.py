"""Edge lists whose ends are labels, with or without weights, as NetworkX and pandas write them."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from evoframe.errors import InputError, short_repr
from evoframe.io.headings import places_named
from evoframe.io.records import SAMPLE_ROWS, Records, records_in
from evoframe.io.tables import Table, is_number
from evoframe.io.text import fault
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import (
    ENDS,
    INDEX,
    PAIR,
    TRIPLE,
    WEIGHT,
    WEIGHTS,
    by_label,
    listed_once,
    pairs_in,
)
from evoframe.problems.spin.readers.rows import numbers_in
from evoframe.problems.spin.terms import Terms

_ATTRIBUTES = re.compile(r"""(?<=[ \t,;])"?\{(?:'.*)?\}"?[ \t,;]*$""", re.M)
_WEIGHT_ATTRIBUTE = re.compile(r"[{ ]'weight': (?:np\.\w+\()?([^,})]*)")
_NO_VALUE = re.compile(r"n/?a|none|null|missing|unknown|error|[-?#].*", re.I)
_IDS = ("", "id", "index", "key")
_START = "from|source|src|von"
_END = "to|target|dst|nach"


def has_attributes(text: str) -> bool:
    """Whether rows end in a dict, as `networkx.write_edgelist` has them."""
    last = text[-2000:].rstrip().rpartition("\n")[2]
    return "#" not in last.partition("{")[0] and bool(_ATTRIBUTES.search(last))


def read_edges(source: Source) -> Model:
    """Every row is an edge, and the nodes are just those that occur."""
    if has_attributes(source.text):
        source = replace(source, format="edges", text=_ATTRIBUTES.sub(_weight_in, source.text))
    with suppress(InputError):  # the other way is slower, and names any fault just as well
        table = numbers_in(source)
        if not table.titles and "c" not in re.sub("#.*", "", source.text):
            return read_numbered_edges(source, table)
    return read_named_edges(source)


def _weight_in(attributes: re.Match[str]) -> str:
    found = _WEIGHT_ATTRIBUTE.search(attributes[0])
    return found[1] if found else "1"


def read_numbered_edges(source: Source, table: Table) -> Model:
    """Edges in a table of nothing but numbers."""
    pairs = [line for line, title in table.titles.items() if len(re.split("[ ,;\t]+", title)) == 2]
    if len(pairs) > 1:
        raise fault(
            source.path, pairs[0], "could be an edge or a title; set format: edges, or put # in front"
        )
    table.check_titles()
    terms, labels = by_label(table, pairs_in(table, True))
    return _model(source, terms, table, labels, table.widths[0] == 3, [table.skipped(TRIPLE, PAIR)])


def are_named_edges(sample: Records) -> bool:
    """Whether most rows have a text label, or a heading picks the edges out of other columns."""
    records = _table(sample)
    if records.counts_above() or not records.rows or records.width < 2:
        return False
    ends = _ends(records)
    rows = [[cells[end] for end in ends] for cells in records.rows if len(cells) > max(ends)]
    with_text = sum(not all(map(is_number, labels)) for labels in rows)
    if with_text:
        return 2 * with_text > len(records.rows) and (bool(records.heading) or records.width <= 3)
    is_plain = records.width == 3 and all(records.heading) and records.holds_numbers(2)
    return len(places_named(records.heading, INDEX)) > 1 and not is_plain


def read_named_edges(source: Source) -> Model:
    """Edges in a table with text."""
    records = _table(records_in(source.text, source.path))
    if counts := records.counts_above():
        raise fault(
            source.path, min(counts), "an edge list has no count line; remove it, or set format: rows"
        )
    if records.width < 2 or (records.width > 3 and not records.heading):
        line = records.lines[0] if records.lines else None
        raise fault(source.path, line, "expected rows of 'source target' or 'source target weight'")
    records = records.rectangular()
    ends = _ends(records)
    weight = _weight_place(records, ends)
    if not records.heading and source.format == "auto":
        _check_first_row(records)
    if weight is None:  # a table still gives the lines for messages
        ones = np.ones(len(records.rows))
        table = Table(source.path, ones, ones.astype(np.int64), np.array(records.lines), {})
    else:
        table = records.numbers([weight], ["weight"])
    terms, labels = _terms(records, ends, table)
    return _model(source, terms, table, labels, weight is not None, records.unread(*ends, weight))


def _model(
    source: Source,
    terms: Terms,
    table: Table,
    labels: Sequence[Hashable],
    has_weights: bool,
    facts: list[str],
) -> Model:
    terms = listed_once(source, terms, table)
    both = "each pair is listed in both directions" if len(terms.weights) < len(table) else ""
    return Model("edge list", terms, ["" if has_weights else "each weight is 1", both, *facts], labels)


def _table(records: Records) -> Records:
    """The rows under the heading, if there is one and no row stands above it."""
    plain = records.without_titles()
    numeric = [place for place in range(min(plain.width, 50)) if plain.holds_numbers(place)]
    headed = records.under(lambda cells: _is_heading(cells, plain, numeric))
    if headed is None:
        return plain
    alike = [cells for cells in headed.above.values() if len(cells) == plain.width]
    return plain if any(not numeric or is_number(cells[-1]) for cells in alike) else headed


def _is_heading(cells: list[str], plain: Records, numeric: list[int]) -> bool:
    """A heading is known by its names, or by a word above the numbers. Its names are no nodes."""
    others = {cell for row in plain.rows[:SAMPLE_ROWS] if row is not cells for cell in row}
    if others.intersection(cells) - {""} or (len(cells) > plain.width and not plain.separator):
        return False
    if sum(bool(re.fullmatch(ENDS, cell, re.I)) for cell in cells) > 1:
        return True
    if not numeric or len(cells) < plain.width or any(_NO_VALUE.fullmatch(cells[place]) for place in numeric):
        return False
    word = cells[numeric[-1]]
    is_first = bool(plain.separator) and cells is plain.rows[0] and len(word) > 2 and word[:3].isalpha()
    return is_first or len(places_named(cells, INDEX)) > 1 or bool(places_named(cells, WEIGHTS))


def _ends(records: Records) -> list[int]:
    """The columns of the two ends: by their names, or else the two with text, or else the first two."""
    heading = records.heading
    starts, ends = places_named(heading, _START), places_named(heading, _END)
    if len(starts) == len(ends) == 1 and starts != ends:
        return [*starts, *ends]
    weights = places_named(heading, WEIGHT)
    others = [
        place for place, name in enumerate(heading) if place not in weights and name.lower() not in _IDS
    ]
    named = [place for place in places_named(heading, INDEX) if place in others]
    with_text = [place for place in others if not records.holds_numbers(place)]
    for places in (named, with_text):
        if len(places) == 2:
            return places
    if len(others) + len(weights) > 3 and with_text:
        raise records.heading_fault("does not say which columns are the ends; name them source and target")
    return others[:2] if len(others) > 1 else [0, 1]


def _weight_place(records: Records, ends: list[int]) -> int | None:
    if not records.heading:
        return 2 if records.width == 3 else None
    if set(places_named(records.heading, WEIGHTS)) & set(ends) and records.width == 2:
        raise records.heading_fault(f"expected two ends beside the weight, got {short_repr(records.heading)}")
    if (named := records.place("weight", WEIGHT)) is not None and named not in ends:
        return named
    others = [
        place
        for place, name in enumerate(records.heading)
        if place not in ends and records.holds_numbers(place) and name.lower() not in _IDS
    ]
    if others and (len(others) > 1 or others[0] < max(ends)):
        names = short_repr([records.heading[place] for place in others])
        raise records.heading_fault(f"the weight may be in {names}; name its column weight, or remove them")
    return others[0] if others else None


def _check_first_row(records: Records) -> None:
    """A first row that is unlike the others may be a heading or a title."""
    first, rest = records.rows[0][:2], records.rows[1:]
    is_named_again = any(cells[0] in first or cells[1] in first for cells in rest)
    is_numbering = records.rows[0] == ["0", "1", "2"]  # as pandas heads columns that have no names
    if is_named_again or (records.width == 3 and not is_numbering and (records.separator or not rest)):
        return
    later = [label for cells in rest[:SAMPLE_ROWS] for label in cells[:2]]
    is_alike = set(map(_style, first)) <= set(map(_style, later))
    if records.separator or not is_alike or "".join(records.rows[0]).lower() in ("uv", "ij"):
        cure = "set format: edges if it is an edge, or else write source and target, or put # in front"
        raise records.fault(0, f"{short_repr(first)} could be an edge or a heading; {cure}")


def _style(label: str) -> tuple[bool, ...]:
    return label.isalpha(), label.islower(), label.isupper(), len(label) == 1


def _terms(records: Records, ends: list[int], weights: Table) -> tuple[Terms, Sequence[Hashable]]:
    first, second = (records.names(end, "node") for end in ends)
    if all(map(is_number, first)) and all(map(is_number, second)):
        numbers = records.numbers(ends, ["node", "node"])
        return by_label(numbers, [numbers.numbers[::2], numbers.numbers[1::2], weights.numbers])
    places: dict[Hashable, int] = {}
    pairs = np.array(
        [places.setdefault(label, len(places)) for pair in zip(first, second, strict=True) for label in pair]
    )
    return Terms(len(places), pairs[::2].copy(), pairs[1::2].copy(), weights.numbers), list(places)
