"""Changing one variable: what it would cost, and making the change."""

from typing import Any

from evoframe.compute.kernels import inlined
from evoframe.problems.polynomial.incidence import Incidence, Position


@inlined
def excess(row: Any, level: float) -> float:
    """A row's violation at this level, squared if it is to be."""
    beyond: float = max(row.low - level, level - row.high, 0.0)
    return beyond * beyond if row.is_squared else beyond


@inlined
def rise(slot: Any, step: float) -> float:
    """What a step of the slot's variable adds to the slot's row."""
    added: float = step * (slot.slope + step * slot.square)
    return added


@inlined
def cost_of(lists: Incidence, at: Position, variable: int, step: float) -> float:
    """The change in the objective and in the priced violations."""
    cost = rise(at.slots[variable], step)
    for place in range(lists.slot_starts[variable], lists.slot_starts[variable + 1]):
        slot = at.slots[place]
        row = at.rows[slot.row]
        cost += row.price * (excess(row, row.level + rise(slot, step)) - excess(row, row.level))
    return cost


@inlined
def move(lists: Incidence, at: Position, variable: Any, step: float) -> tuple[float, float, int]:
    """Make the step. Returns the changes in the value, in the hard violations and in their number."""
    value, violation, broken = _advance(at, at.slots[variable], step), 0.0, 0
    for place in range(lists.slot_starts[variable], lists.slot_starts[variable + 1]):
        row = at.rows[at.slots[place].row]
        before = excess(row, row.level)
        _advance(at, at.slots[place], step)
        after = excess(row, row.level)
        if row.is_hard:
            violation += after - before
            broken += int(after > 0) - int(before > 0)
        else:
            value += row.price * (after - before)
    for place in range(lists.pair_starts[variable], lists.pair_starts[variable + 1]):
        at.slots[lists.pairs[place].slot].slope += step * lists.pairs[place].weight
    for place in range(lists.product_starts[variable], lists.product_starts[variable + 1]):
        _tilt_factors(lists, at, lists.products[place], variable, step)
    at.variables[variable].value += step
    return value, violation, broken


@inlined
def _advance(at: Position, slot: Any, step: float) -> float:
    added, row = rise(slot, step), at.rows[slot.row]
    row.level = row.settled = row.level + added
    slot.slope += 2 * step * slot.square
    return added


@inlined
def _tilt_factors(lists: Incidence, at: Position, product: Any, moved: int, step: float) -> None:
    """Update the slopes of a term's other factors. They are 0 or ±1, so multiplying also divides."""
    change, zeros = step * product.weight, 0
    for place in range(product.start, product.stop):
        variable = lists.factors[place].variable
        value = 1.0 if variable == moved else at.variables[variable].value
        zeros += value == 0
        change *= value + (value == 0)
    if zeros > 1:
        return
    for place in range(product.start, product.stop):
        variable = lists.factors[place].variable
        value = at.variables[variable].value
        share = (value == 0) * 1.0 if zeros else value
        at.slots[lists.factors[place].slot].slope += change * share * (variable != moved)
