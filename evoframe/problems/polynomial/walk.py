"""Annealing from one state, with a price on each hard constraint that follows how often it is broken."""

import math
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Mask
from evoframe.compute.kernels import inlined, kernel
from evoframe.compute.streams import next_uniform, stream
from evoframe.compute.threads import is_raised
from evoframe.problems.polynomial.chains import Chain, try_chain
from evoframe.problems.polynomial.incidence import Incidence, Position
from evoframe.problems.polynomial.moves import cost_of, excess, move

# Prices change by this share a sweep, times the sweeps in a row that were all feasible or all infeasible.
# Quicker ones swing too widely for large assignment problems, and slower ones start badly.
_PRICE_RATE, _MOST_PRICE_RATE = 0.003, 0.2
_PRICE_RANGE = 1e12  # keeps them finite where constraints contradict each other


class Ramp(NamedTuple):
    """One annealing."""

    start: float
    end: float
    sweeps: int
    depth: int  # the most steps in a chain
    least_value: float  # that the objective could have, so that a walk may end there


class Record(NamedTuple):
    """The best state of a walk. It is brought up to date by the variables that have changed since."""

    values: Floats
    changed: Array
    has_changed: Mask


@kernel
def anneal_rows(
    lists: Incidence,
    origin: Position,
    ramp: Ramp,
    units: Floats,
    states: Floats,
    prices: Floats,
    best_temperatures: Floats,
    seed: np.uint64,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    """Each state becomes the best that its walk meets, and its prices become those at the walk's end."""
    size = states.shape[1]
    for member in range(start, stop):
        chain = Chain(np.zeros(ramp.depth, np.uint32), np.zeros(ramp.depth), np.zeros(size, np.bool_))
        at = Position(origin.variables.copy(), origin.slots.copy(), origin.rows.copy())
        record = Record(states[member], np.zeros(size, np.uint32), np.zeros(size, np.bool_))
        best_temperatures[member] = _anneal(
            lists, at, chain, record, ramp, units, prices[member], stream(seed, member), halt
        )


@inlined
def _anneal(
    lists: Incidence,
    at: Position,
    chain: Chain,
    record: Record,
    ramp: Ramp,
    units: Floats,
    prices: Floats,
    state: np.uint64,
    halt: Array,
) -> float:
    """Returns the temperature at which the walk found the best of its own states."""
    for variable in range(len(at.variables)):
        move(lists, at, variable, record.values[variable])
    for index in range(len(prices)):
        at.rows[index].price = prices[index]
    value, violation, broken = _totals(at)
    best, own_best, best_temperature, changes = (violation, value), (math.inf, math.inf), ramp.start, 0
    streak = 0
    for sweep in range(ramp.sweeps):
        if is_raised(halt) or best <= (0.0, ramp.least_value):
            break
        temperature = ramp.start * (ramp.end / ramp.start) ** (sweep / max(1, ramp.sweeps - 1))
        if sweep == ramp.sweeps // 8:  # by now it has left the state that it was given
            own_best, best_temperature = (violation, value), temperature
        was_feasible = broken == 0
        for variable in range(len(at.variables)):
            state, step = _random_step(at.variables[variable], state)
            cost = cost_of(lists, at, variable, step)
            chain.variables[0], chain.steps[0], length = variable, step, 1
            if cost > 0:
                state, uniform = next_uniform(state)
                allowed = -temperature * math.log(1.0 - uniform)
                if cost > allowed:
                    if ramp.depth == 1:
                        continue
                    state, length = try_chain(lists, at, chain, allowed, state)
                    if not length:
                        continue
            for link in range(length):
                moved = chain.variables[link]
                gained, violated, newly_broken = move(lists, at, moved, chain.steps[link])
                value, violation, broken = value + gained, violation + violated, broken + newly_broken
                if not record.has_changed[moved]:
                    record.changed[changes], record.has_changed[moved] = moved, True
                    changes += 1
            was_feasible |= broken == 0
            now = (violation if broken else 0.0, value)
            if _is_better(now, own_best):
                own_best, best_temperature = now, temperature
            if _is_better(now, best):
                best, changes = now, _renew(record, at, changes)
        if len(prices):
            streak = max(streak, 0) + 1 if was_feasible else min(streak, 0) - 1
            _reprice(at, units, broken, streak, temperature)
            value, violation, broken = _totals(at)
    for index in range(len(prices)):
        prices[index] = at.rows[index].price
    return best_temperature


@inlined
def _random_step(variable: Any, state: np.uint64) -> tuple[np.uint64, float]:
    """A flip; or for an integer a step of any size up to a few times its own, mostly a small one."""
    span = variable.high - variable.low
    if span <= variable.step:
        return state, variable.low + variable.high - 2 * variable.value
    state, uniform = next_uniform(state)
    is_up = variable.value == variable.low or (uniform < 0.5 and variable.value < variable.high)
    state, uniform = next_uniform(state)
    size = np.floor(min(span + 1, 16 + 4 * abs(variable.value)) ** (uniform * uniform))
    return state, min(size, variable.high - variable.value) if is_up else -min(
        size, variable.value - variable.low
    )


@inlined
def _is_better(new: tuple[float, float], old: tuple[float, float]) -> bool:
    """By violation, and then by value. Rounding in the running sums is no gain."""
    if abs(new[0] - old[0]) > 1e-12 * new[0]:
        return new[0] < old[0]
    return new[1] < old[1] - 1e-13 * abs(new[1])


@inlined
def _renew(record: Record, at: Position, changes: int) -> int:
    for change in range(changes):
        variable = record.changed[change]
        record.values[variable], record.has_changed[variable] = at.variables[variable].value, False
    return 0


@inlined
def _totals(at: Position) -> tuple[float, float, int]:
    """The value, the violation of the hard constraints, and how many of them are broken."""
    value, violation, broken = at.rows[len(at.rows) - 1].level, 0.0, 0
    for index in range(len(at.rows) - 1):
        row = at.rows[index]
        beyond = excess(row, row.level)
        if row.is_hard:
            violation, broken = violation + beyond, broken + (beyond > 0)
        else:
            value += row.price * beyond
    return value, violation, broken


@inlined
def _reprice(at: Position, units: Floats, broken: int, streak: int, temperature: float) -> None:
    """Broken constraints get dearer. The others get cheaper: quickly, if the sweep met a feasible state."""
    rate = min(_PRICE_RATE * (1 + abs(streak)), _MOST_PRICE_RATE)
    fall = rate if streak > 0 else rate * broken / len(units) / 2
    for index in range(len(units)):
        row, least = at.rows[index], temperature / units[index]
        if row.is_hard:
            factor = 1 + rate if excess(row, row.level) > 0 else 1 - fall
            row.price = min(max(row.price * factor, least), least * _PRICE_RANGE)
