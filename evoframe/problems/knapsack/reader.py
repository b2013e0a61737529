"""Knapsack files: a capacity, and rows of `profit weight`. docs/files.md states the rules."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evoframe.ground.arrays import Floats
from evoframe.ground.tables import Table, first_true, read_table
from evoframe.ground.text import fault

_WEIGHT_FIRST = re.compile(r"\W*(w|weights?|sizes?)\W+(p|v|profits?|values?)\W*", re.I)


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
    if len(head.numbers) == 2:
        body = _promised_rows(head, body)
    elif head.numbers[0] == len(body):
        raise head.fault(0, f"{len(body)} may be the number of items or the capacity; write 'items capacity'")
    profits, weights = body.columns("profit", "weight")
    if any(_WEIGHT_FIRST.fullmatch(title[:200]) for title in table.titles):
        profits, weights = weights, profits
    if head.numbers[-1] < 0:
        raise head.fault(-1, f"the capacity must be at least 0, got {head.numbers[-1]:.15g}")
    for what, column in (("profit", profits), ("weight", weights)):
        if (row := first_true(column < 0)) is not None:
            raise body.fault(row, f"a {what} must be at least 0, got {column[row]:.15g}")
    return Items(profits.copy(), weights.copy(), float(head.numbers[-1]))


def _promised_rows(head: Table, body: Table) -> Table:
    count = int(head.whole(head.numbers[:1], "the number of items", least=1)[0])
    rest = body.rows(count)
    is_solution = len(rest) == 1 and len(rest.numbers) == count and np.isin(rest.numbers, (0, 1)).all()
    if len(body) < count:
        raise head.fault(0, f"promises {count} items, but {len(body)} rows follow; is the file truncated?")
    if len(rest) and not is_solution:
        raise rest.fault(
            0, f"follows the {count} items promised, but is not a solution of {count} zeros and ones"
        )
    return body.rows(0, count)
