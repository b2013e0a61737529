"""A model laid out for local search: what a change of each variable touches.

A *slot* is one variable in one row. Its slope is what the row gains for a unit step of that variable, and
depends on the other variables where they share a term. Slot `v` is variable `v` in the objective.
"""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.problems.polynomial.model import PolynomialModel

# Unsigned indices spare a kernel the check for negative ones.
VARIABLE = np.dtype([("value", "f8"), ("low", "f8"), ("high", "f8"), ("step", "f8")], align=True)
SLOT = np.dtype([("slope", "f8"), ("square", "f8"), ("row", "u4"), ("variable", "u4")], align=True)
PAIR = np.dtype([("weight", "f8"), ("partner", "u4"), ("slot", "u4")], align=True)  # the partner's slot
FACTOR = np.dtype([("variable", "u4"), ("slot", "u4")], align=True)
PRODUCT = np.dtype([("weight", "f8"), ("start", "u4"), ("stop", "u4")], align=True)  # a range of factors
ROW = np.dtype(
    [
        ("level", "f8"),  # with the move under trial
        ("low", "f8"),
        ("high", "f8"),
        ("price", "f8"),  # of a unit of violation; the weight of a soft constraint
        ("settled", "f8"),  # the level without that move
        ("is_squared", "?"),
        ("is_hard", "?"),
        ("is_equality", "?"),
    ],
    align=True,
)


class Incidence(NamedTuple):
    """Lists that never change. Those of item `i` lie between `starts[i]` and `starts[i + 1]`."""

    slot_starts: Array  # each variable's slots in constraints
    member_starts: Array  # each constraint's slots
    members: Array
    pair_starts: Array  # each variable's terms with one other, in the order of the partners
    pairs: Array
    product_starts: Array  # each variable's terms with several others
    products: Array
    factors: Array


class Position(NamedTuple):
    """A state with its slopes and levels. A walk changes its own copy."""

    variables: Array
    slots: Array
    rows: Array  # the constraints, and then the objective


def laid_out(model: PolynomialModel) -> tuple[Incidence, Position]:
    """The lists, and the position in which every variable is 0, whether or not it may be."""
    size, objective, terms = model.size, model.constraints, model.terms
    orders = terms.orders
    term_of = np.repeat(np.arange(len(orders)), orders)  # for each factor
    order_of, weight_of, variable_of = orders[term_of], terms.weights[term_of], terms.factors

    # Sorted by these keys, the objective's slots come first, and then those of each variable in turn.
    row_of = terms.rows[term_of]
    keys = np.where(row_of == objective, variable_of, size + variable_of * objective + row_of)
    keys, slot_of = np.unique(np.append(np.arange(size), keys), return_inverse=True)
    slot_of = slot_of[size:]
    slots = np.zeros(len(keys), SLOT)
    slots["variable"][:size], slots["row"][:size] = np.arange(size), objective
    slots["variable"][slot_of], slots["row"][slot_of] = variable_of, row_of
    slots["slope"] = np.bincount(slot_of, weight_of * (order_of == 1), len(slots))

    firsts = terms.starts[:-1][orders == 2]
    is_square = variable_of[firsts] == variable_of[firsts + 1]
    slots["square"] = np.bincount(slot_of[firsts], weight_of[firsts] * is_square, len(slots))
    firsts = firsts[~is_square]
    own, other = np.append(firsts, firsts + 1), np.append(firsts + 1, firsts)
    by_partner = np.argsort(variable_of[own] * size + variable_of[other], kind="stable")
    own, other = own[by_partner], other[by_partner]

    in_products = np.flatnonzero(order_of > 2)
    in_products = in_products[np.argsort(variable_of[in_products], kind="stable")]
    product = term_of[in_products]
    incidence = Incidence(
        slot_starts=_starts(slots["variable"][size:], size) + np.uint32(size),
        member_starts=_starts(slots["row"][size:], objective),
        members=(size + np.argsort(slots["row"][size:], kind="stable")).astype(np.uint32),
        pair_starts=_starts(variable_of[own], size),
        pairs=_records(PAIR, weight_of[own], variable_of[other], slot_of[other]),
        product_starts=_starts(variable_of[in_products], size),
        products=_records(PRODUCT, terms.weights[product], terms.starts[product], terms.starts[product + 1]),
        factors=_records(FACTOR, variable_of, slot_of) if len(product) else np.empty(0, FACTOR),
    )
    constants = np.bincount(terms.rows, terms.weights * (orders == 0), objective + 1).astype(np.float64)
    variables = _records(VARIABLE, np.zeros(size), *model.variables)
    return incidence, Position(variables, slots, _rows(model, constants))


def _rows(model: PolynomialModel, constants: Floats) -> Array:
    limits, rows = model.limits, np.zeros(len(constants), ROW)
    rows["level"] = rows["settled"] = constants
    rows["low"] = np.append(limits.low - model.tolerances, -np.inf)
    rows["high"] = np.append(limits.high + model.tolerances, np.inf)
    rows["price"][:-1] = np.where(limits.is_hard, 0.0, limits.weights)
    rows["is_squared"][:-1], rows["is_hard"][:-1] = limits.is_squared, limits.is_hard
    rows["is_equality"][:-1] = limits.low == limits.high
    return rows


def _starts(owners: Indices, count: int) -> Array:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count))).astype(np.uint32)


def _records(dtype: np.dtype[np.void], *columns: Array) -> Array:
    records = np.zeros(len(columns[0]), dtype)
    for name, column in zip(dtype.names or (), columns, strict=True):
        records[name] = column
    return records
