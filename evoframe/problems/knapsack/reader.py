"""Knapsack files: a capacity, and rows of `profit weight`. docs/files.md states the rules."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.io.tables import Table, first_true, read_table
from evoframe.io.text import fault

_COUNTS = {"items": "n|items|count", "capacity": "c|capacity|limit"}
_COLUMNS = {"profit": "p|v|(profit|value|price)s?", "weight": "w|(weight|size|volume)s?|mass"}


class Items(NamedTuple):
    profits: Floats
    weights: Floats
    capacity: float


def read_knapsack(path: Path) -> Items:
    """Pisinger's form and its near relations. A solution at the end of the file is dropped unseen."""
    table = read_table(path)
    if len(table) < 2:
        raise fault(
            path, None, "needs a line 'items capacity', then rows of 'profit weight'; is it truncated?"
        )
    if table.widths[0] > 2:
        raise table.fault(0, f"expected 'items capacity', got {table.widths[0]} numbers")
    head = table.rows(0, 2 if table.widths[0] == table.widths[1] == 1 else 1)
    body = table.rows(len(head))
    capacity = float(head.numbers[0])
    if len(head.numbers) == 2:
        count, capacity = head.numbers[head.order(_COUNTS)].tolist()
        body = _promised_rows(head, body, int(head.whole(np.array([count]), "the number of items", 1)[0]))
    elif capacity == len(body):
        raise head.fault(0, f"{len(body)} may be the number of items or the capacity; write 'items capacity'")
    profits, weights = body.columns(_COLUMNS)
    if capacity < 0:
        raise head.fault(-1, f"the capacity must be at least 0, got {capacity:.15g}")
    for what, column in (("profit", profits), ("weight", weights)):
        if (row := first_true(column < 0)) is not None:
            raise body.fault(row, f"a {what} must be at least 0, got {column[row]:.15g}")
    return Items(profits.copy(), weights.copy(), capacity)


def _promised_rows(head: Table, body: Table, count: int) -> Table:
    rest = body.rows(count)
    is_solution = len(rest) == 1 and len(rest.numbers) == count and np.isin(rest.numbers, (0, 1)).all()
    if len(body) < count:
        cause = f"this count line promises {count} items, but {len(body)} rows follow"
        raise head.fault(0, f"{cause}; is the file truncated, or without 'items capacity'?")
    if len(rest) and not is_solution:
        raise rest.fault(
            0, f"follows the {count} items promised, but is not a solution of {count} zeros and ones"
        )
    return body.rows(0, count)
