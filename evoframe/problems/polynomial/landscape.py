"""A model as the search sees it: its lists, and first guesses of the temperatures and prices that suit it."""

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.problems.polynomial.incidence import laid_out
from evoframe.problems.polynomial.model import PolynomialModel

_LARGEST_TYPICAL_VALUE = 100.0  # of an integer, in guessing how much it weighs in a product


class Landscape:
    """The search corrects these guesses as it goes, so they need only be within a few powers of ten."""

    def __init__(self, model: PolynomialModel) -> None:
        self.lists, self.origin = laid_out(model)
        self.entries = model.size + len(model.terms.factors)
        terms, limits, objective = model.terms, model.limits, model.constraints
        orders, largest = terms.orders, np.maximum(np.abs(model.variables.low), np.abs(model.variables.high))

        # What a unit step of one factor does to each term, and so to each row.
        typical = np.clip(largest, 1.0, _LARGEST_TYPICAL_VALUE)
        effects = np.abs(terms.weights) * _products(model, typical) ** (1 - 1 / np.maximum(orders, 1))
        effects[orders == 0] = 0.0
        counts = np.bincount(terms.rows, effects > 0, objective + 1)[:-1]
        units = np.bincount(terms.rows, effects, objective + 1)[:-1] / np.maximum(counts, 1)
        units[units == 0] = 1.0

        soft_weights = np.append(np.where(limits.is_hard, 0.0, limits.weights), 1.0)[terms.rows]
        costs = soft_weights * np.where(np.append(limits.is_squared, False)[terms.rows], effects**2, effects)
        scale = costs.max(initial=0.0) or 1.0  # so that the squares neither overflow nor all vanish
        loads = scale * np.sqrt(
            np.bincount(terms.factors, np.repeat((costs / scale) ** 2, orders), model.size)
        )
        self.hottest = float(loads[loads > 0].mean()) if loads.any() else 1.0
        self.coldest = float(np.quantile(costs[costs > 0], 0.1)) / 20 if loads.any() else 0.05
        self.units = units
        self.first_prices: Floats = np.where(limits.is_hard, self.hottest / units, limits.weights)
        self.least_value = _least_value(model, largest)


def _products(model: PolynomialModel, values: Floats) -> Floats:
    """The product of each term's factors."""
    products, has_factors = np.ones(len(model.terms.rows)), model.terms.orders > 0
    if has_factors.any():
        starts = model.terms.starts[:-1][has_factors]
        products[has_factors] = np.multiply.reduceat(values[model.terms.factors], starts)
    return products


def _least_value(model: PolynomialModel, largest: Floats) -> float:
    """A value that nothing beats: every term of the objective at its least, and no soft constraint broken."""
    terms = model.terms
    keeps_sign = _products(model, (model.variables.low >= 0).astype(np.float64)) > 0
    at_low = terms.weights * _products(model, model.variables.low)
    least = np.where(
        keeps_sign & (terms.weights > 0), at_low, -np.abs(terms.weights) * _products(model, largest)
    )
    return float(least[terms.rows == model.constraints].sum())
