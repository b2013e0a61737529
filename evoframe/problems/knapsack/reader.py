"""Knapsack files: Pisinger's form, and tables of items. docs/files.md states the rules."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import InputError, SettingsError, short_repr, wrong
from evoframe.io.comments import end_of_marks
from evoframe.io.headings import named_order, places_named
from evoframe.io.reading import counted, reading
from evoframe.io.records import Records, records_in, sample_of
from evoframe.io.tables import Table, first_true, parse_cells, table_in
from evoframe.io.text import fault, read_text

_CAPACITY = r"capacity|kapazität|capacité|capacidad|limit|(?:max|maximum)[ _]weight|weight[ _]limit"
_COUNTS = {"items": "n|items|count|anzahl", "capacity": f"c|{_CAPACITY}"}
_PROFIT = "p|v|val|(profit|value|price|benefit)s?|wert|nutzen|valeur|valor|valore"
_WEIGHT = "w|wt|wgt|(weight|size|volume)s?|mass|gewicht|poids|peso"
_COLUMNS = {"profit": _PROFIT, "weight": _WEIGHT}
_NUMBER = "|#|i|id|no|nr|index|number|sku|code"
_NAMES = ("name|label", "items?|product|article|object|description", _NUMBER)  # the best first
_STATEMENT = re.compile(  # such as `capacity,10` or `Capacity (kg): 10`
    rf'\n[ \t",;]*+(?=[a-z])(?:{_CAPACITY})(?: ?[(\[][^\n()\[\]]{{0,20}}[)\]])?(?P<gap>[ \t:=,;"]++)'
    r'(?P<value>[-+.\d][^\s;"]{0,60}?)[ \t,;"]*+(?:#.*)?(?=\n|\Z)',
    re.I,
)


class Items(NamedTuple):
    profits: Floats
    weights: Floats
    capacity: float
    names: list[str] | None
    reading: str


class _Capacity(NamedTuple):
    amount: float
    line: int | None  # None for the key


def read_knapsack(path: Path, capacity: float | None = None) -> Items:
    """The items in a file. Where both the file and the key give a capacity, they must agree."""
    text, given = _without_statements(read_text(path), path)
    given += [] if capacity is None else [_Capacity(capacity, None)]
    try:
        return _from_numbers(table_in(text, path), given)
    except SettingsError:
        raise
    except InputError:
        if sample_of(text, path).under(_is_heading) is None:
            raise
    records = records_in(text, path).under(_is_heading)
    if records is None:
        raise fault(
            path, None, "expected a heading such as 'item,value,weight', and then a row for each item"
        )
    return _from_records(records, given)


def _without_statements(text: str, path: Path) -> tuple[str, list[_Capacity]]:
    """Take out a line that says `capacity` and a number."""
    text = "\n" + text
    found = _STATEMENT.search(text, 0, end_of_marks(text, "aAiI"))  # each word for it has one of these
    if found is None or ("," in found["value"] and "," in found["gap"] and '"' not in found["gap"]):
        return text[1:], []  # the latter is a row, of an item with such a name
    line = text.count("\n", 0, found.end())
    amount = parse_cells("\n" * (line - 1) + found["value"], path, ";" in found["gap"]).numbers
    if len(amount) != 1 or _STATEMENT.search(text, found.end()):
        raise fault(path, line, "the capacity must be one number, and be given once")
    return (text[: found.start() + 1] + text[found.end() :])[1:], [_Capacity(float(amount[0]), line)]


def _from_numbers(table: Table, given: list[_Capacity]) -> Items:
    """Pisinger's form and its near relations. A solution at the end of the file is dropped unseen."""
    if not len(table) or (len(table) == 1 and not given and not table.heading):
        cause = "needs a line 'items capacity', then rows of 'profit weight'; is it truncated?"
        raise fault(table.path, None, cause)
    if table.widths[0] > 2:
        cause = f"expected 'items capacity' or 'profit weight', got {table.widths[0]} numbers"
        raise table.fault(0, f"{cause}; a wider table needs a heading that names value and weight")
    head = table.rows(0, _head_rows(table, given))
    rows = table.rows(len(head))
    count, given = _counts(head, len(rows), given)
    body = rows if count is None else _promised_rows(head, rows, count)
    if count is None:
        body.check_titles()
    body.check_comments(_COLUMNS)
    solution = f"skipped the solution on line {rows.lines[-1]}" if len(body) < len(rows) else ""
    order = "profit, weight" if body.order(_COLUMNS) == [0, 1] else "weight, profit"
    facts = [f"the columns are {order}", solution, body.skipped(_COLUMNS, _COUNTS)]
    return _items(body, body.columns(_COLUMNS), None, given, facts)


def _head_rows(table: Table, given: list[_Capacity]) -> int:
    """How many rows hold counts, as opposed to items."""
    if table.widths[0] == 1:
        return 2 if table.widths[:2].tolist() == [1, 1] else 1
    if table.heading and named_order(table.heading[1], _COLUMNS):
        return 0
    if not given or table.rows(1).heading or (table.heading and named_order(table.heading[1], _COUNTS)):
        return 1
    count, capacity = table.numbers[:2]
    has_solution = table.widths[-1] == count == len(table) - 2 and count != 2
    if capacity == given[0].amount or has_solution:
        return 1
    if count == len(table) - 1:
        cause = f"could be an item, or the count line of {count:.0f} items with the capacity {capacity:.15g}"
        raise table.fault(0, f"{cause}; remove the other capacity, or write 'profit weight' above the items")
    return 0


def _counts(head: Table, rows: int, given: list[_Capacity]) -> tuple[int | None, list[_Capacity]]:
    """The number of items, if it is promised, and every capacity that is given."""
    if len(head.numbers) == 2:
        count, capacity = head.numbers[head.order(_COUNTS)].tolist()
        promised = int(head.whole(np.array([count]), "the number of items", 1)[0])
        return promised, [_Capacity(capacity, int(head.lines[-1])), *given]
    if len(head.numbers) > 2:
        raise head.fault(0, f"expected 'items capacity', got {len(head.numbers)} numbers")
    if not len(head):
        return None, given
    if head.numbers[0] != rows:
        return None, [_Capacity(float(head.numbers[0]), int(head.lines[0])), *given]
    if not given:
        raise head.fault(0, f"{rows} may be the number of items or the capacity; write 'items capacity'")
    return rows, given


def _promised_rows(head: Table, body: Table, count: int) -> Table:
    rest = body.rows(count)
    is_solution = len(rest) == 1 and len(rest.numbers) == count and np.isin(rest.numbers, (0, 1)).all()
    if len(body) < count:
        cause = f"this count line promises {count} items, but {len(body)} rows follow"
        raise head.fault(0, f"{cause}; is the file truncated? If this line is an item, set the key capacity")
    if len(rest) and not is_solution:
        cause = f"follows the {count} items promised, but is not a solution of {count} zeros and ones"
        raise rest.fault(0, f"{cause}; if line {head.lines[0]} is an item, set the key capacity")
    return body.rows(0, count)


def _is_heading(cells: list[str]) -> bool:
    profit, weight = (places_named(cells, usual) for usual in _COLUMNS.values())
    return len(cells) > 2 and bool(profit and weight) and profit != weight


def _from_records(records: Records, given: list[_Capacity]) -> Items:
    profit, weight = (records.place(*column) for column in _COLUMNS.items())
    assert profit is not None and weight is not None
    limit = records.place("capacity", _CAPACITY)
    name = records.name_place(_NAMES, profit, weight, limit)
    records = records.rectangular(name)
    _check_other_columns(records, profit, weight, limit, name)
    names = None if name is None else records.names(name, "name")
    records.check_no_total()
    table = records.numbers([profit, weight], list(_COLUMNS))
    above = {line: "\t".join(cells) for line, cells in records.counts_above().items()}
    head = _numbers_on_lines(above, records)
    count, given = _counts(head, len(table), given)
    if count not in (None, len(table)):
        raise head.fault(0, f"this count line promises {count} items, but {len(table)} rows follow")
    if limit is not None:
        filled = {line: cells[limit] for line, cells in zip(records.lines, records.rows, strict=True)}
        column = _numbers_on_lines(filled, records)
        given = [*map(_Capacity, column.numbers.tolist(), column.lines.tolist()), *given]
    facts = records.unread(profit, weight, limit, name)
    return _items(table, [table.numbers[::2], table.numbers[1::2]], names, given, facts)


def _numbers_on_lines(cells: dict[int, str], records: Records) -> Table:
    text = "\n".join(cells.get(line, "") for line in range(1, max(cells, default=0) + 1))
    return parse_cells(text, records.path, records.separator == ";")


def _check_other_columns(records: Records, *used: int | None) -> None:
    """Further numbers could be a second limit or a quantity, and so make it another problem."""
    for place, name in enumerate(records.heading):
        if place not in used and records.holds_numbers(place) and not places_named([name], "|".join(_NAMES)):
            cause = (
                f"the column {short_repr(name)} could change the problem, in which each item has one weight"
            )
            raise records.heading_fault(f"{cause} and is taken once at most; remove it")


def _items(
    table: Table, columns: list[Floats], names: list[str] | None, given: list[_Capacity], facts: list[str]
) -> Items:
    if not len(table):
        raise fault(table.path, None, "holds no items; is it truncated?")
    capacity = _agreed(table.path, given)
    for what, column in zip(_COLUMNS, columns, strict=True):
        if (row := first_true(column < 0)) is not None:
            raise table.fault(row, f"a {what} must be at least 0, got {column[row]:.15g}")
    size = counted(len(table), "named item" if names else "item")
    source = f"line {capacity.line}" if capacity.line else "the key"
    line = reading("table", size, f"capacity {capacity.amount:.15g}, from {source}", *facts)
    return Items(columns[0].copy(), columns[1].copy(), capacity.amount, names, line)


def _agreed(path: Path, given: list[_Capacity]) -> _Capacity:
    if not given:
        raise wrong("capacity", f"is required, since {path} lists items and no capacity")
    first = given[0]
    if first.amount < 0:
        raise fault(path, first.line, f"the capacity must be at least 0, got {first.amount:.15g}")
    for amount, line in given:
        if amount != first.amount and line is None:
            stated = f"line {first.line} of {path} gives {first.amount:.15g}"
            raise wrong("capacity", f"is {amount:.15g}, but {stated}; remove one of the two")
        if amount != first.amount:
            cause = f"gives the capacity as {amount:.15g}, but line {first.line} gives {first.amount:.15g}"
            raise fault(path, line, cause)
    return first
