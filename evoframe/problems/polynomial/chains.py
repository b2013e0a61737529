"""Ejection chains (Glover, 1996): follow a step that breaks a constraint with steps that mend it.

So one rule yields the moves that each kind of model needs: another choice in a one-hot group, an exchange of
two items, a swap of two places in a permutation. A chain under trial changes only the rows' levels.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Mask
from evoframe.compute.kernels import inlined
from evoframe.compute.streams import next_below
from evoframe.problems.polynomial.incidence import Incidence, Position
from evoframe.problems.polynomial.moves import cost_of, excess, rise

# Weighed for one mending step of an inequality. More give better steps, and fewer trials.
_MOST_CANDIDATES = 16


class Chain(NamedTuple):
    """Room for the steps of one chain."""

    variables: Array
    steps: Floats
    is_moved: Mask  # for each variable


@inlined
def try_chain(
    lists: Incidence, at: Position, chain: Chain, allowed: float, state: np.uint64
) -> tuple[np.uint64, int]:
    """Extend the chain's first step until the whole costs at most `allowed`.

    Returns the stream's state, and the length of the chain; 0 if it failed.
    """
    length: Any = np.int64(0)  # a literal would have its callees compiled twice
    cost = 0.0
    while True:
        cost += _try_step(lists, at, chain, length)
        length += 1
        if cost <= allowed or length == len(chain.steps):
            break
        row = _worst_hit(lists, at, chain, length)
        if row < 0:
            break
        state, variable, step = _mending_step(lists, at, chain, row, state)
        if step == 0:
            break
        chain.variables[length], chain.steps[length] = variable, step
    for link in range(length):
        variable = chain.variables[link]
        chain.is_moved[variable] = False
        for place in range(lists.slot_starts[variable], lists.slot_starts[variable + 1]):
            touched = at.rows[at.slots[place].row]
            touched.level = touched.settled
    return state, length if cost <= allowed else 0


@inlined
def _try_step(lists: Incidence, at: Position, chain: Chain, link: int) -> float:
    """Shift the levels by one step of the chain, and return its exact cost after the earlier ones."""
    variable, step = chain.variables[link], chain.steps[link]
    chain.is_moved[variable] = True
    cost = rise(at.slots[variable], step)
    for place in range(lists.slot_starts[variable], lists.slot_starts[variable + 1]):
        cost += _shift(at.rows[at.slots[place].row], rise(at.slots[place], step))
    stop = np.int64(lists.pair_starts[variable + 1])
    for earlier in range(link):  # whose steps the slopes do not know of
        partner = chain.variables[earlier]
        place = _first_pair_with(lists.pairs, np.int64(lists.pair_starts[variable]), stop, partner)
        while place < stop and lists.pairs[place].partner == partner:
            slot, added = lists.pairs[place].slot, lists.pairs[place].weight * step * chain.steps[earlier]
            cost += added if slot == partner else _shift(at.rows[at.slots[slot].row], added)
            place += 1
    return cost


@inlined
def _shift(row: Any, added: float) -> float:
    before = excess(row, row.level)
    row.level += added
    cost: float = row.price * (excess(row, row.level) - before)
    return cost


@inlined
def _first_pair_with(pairs: Array, start: Any, stop: Any, partner: int) -> Any:
    while start < stop:
        middle = (start + stop) >> 1
        start, stop = (middle + 1, stop) if pairs[middle].partner < partner else (start, middle)
    return start


@inlined
def _worst_hit(lists: Incidence, at: Position, chain: Chain, length: int) -> int:
    """The constraint whose cost the chain has raised most; -1 if it has raised none."""
    worst, most = -1, 0.0
    for link in range(length):
        variable = chain.variables[link]
        for place in range(lists.slot_starts[variable], lists.slot_starts[variable + 1]):
            row = at.rows[at.slots[place].row]
            harm = row.price * (excess(row, row.level) - excess(row, row.settled))
            if harm > most:
                worst, most = int(at.slots[place].row), harm
    return worst


@inlined
def _mending_step(
    lists: Incidence, at: Position, chain: Chain, broken: int, state: np.uint64
) -> tuple[np.uint64, int, float]:
    """The cheapest of some steps that move the row toward its limits; a step of 0 if there is none."""
    row = at.rows[broken]
    needed = row.low - row.level if row.level < row.low else row.high - row.level
    start, stop = lists.member_starts[broken] + 0, lists.member_starts[broken + 1] + 0  # signed
    state, offset = next_below(state, stop - start)
    state, candidates = next_below(state, _MOST_CANDIDATES)
    if row.is_equality:  # in a permutation, just one of them closes the chain
        candidates = stop - start
    best, best_step, least, place = 0, 0.0, math.inf, start + offset
    for _ in range(stop - start):
        place = place + 1 if place + 1 < stop else start
        slot = at.slots[lists.members[place]]
        variable = at.variables[slot.variable]
        room = (variable.high if needed * slot.slope > 0 else variable.low) - variable.value
        if room == 0 or slot.slope == 0 or chain.is_moved[slot.variable]:
            continue
        step = room
        if abs(room) > variable.step:
            step = math.copysign(min(abs(room), np.ceil(abs(needed / slot.slope))), room)
        cost = cost_of(lists, at, slot.variable, step)
        if cost < least:
            best, best_step, least = int(slot.variable), step, cost
        if candidates == 0:
            break
        candidates -= 1
    return state, best, best_step
