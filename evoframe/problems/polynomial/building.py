"""From a model to the problem that solves it best, and from a dict of terms to a model."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np

from evoframe.core.problem import Problem
from evoframe.errors import short_repr, wrong
from evoframe.io.limits import LARGEST_NUMBER, require_memory
from evoframe.problems.polynomial.model import (
    BYTES_PER_FACTOR,
    Limits,
    Monomials,
    PolynomialModel,
    Variables,
)
from evoframe.problems.polynomial.problem import PolynomialProblem
from evoframe.problems.spin.conversion import in_order
from evoframe.problems.spin.declared import Ising, Qubo


def problem_of(
    model: PolynomialModel,
    labels: Sequence[Hashable],
    constraint_labels: Sequence[Hashable] = (),
    maximise: bool = False,
) -> Problem:
    """Mere pairs of bits, or of spins, go to the spin solver, which is far quicker on them."""
    are_bits, are_spins = model.variables.are_all(0), model.variables.are_all(-1) and not maximise
    if model.constraints or model.order > 2 or not (are_bits or are_spins):
        return PolynomialProblem(model, labels, constraint_labels, maximise)
    from scipy.sparse import coo_array

    terms, is_constant = model.terms, model.terms.orders == 0
    weights = -terms.weights if maximise else terms.weights
    ends = terms.factors[terms.starts[:-1][~is_constant]], terms.factors[terms.starts[1:][~is_constant] - 1]
    matrix = coo_array((weights[~is_constant], (np.minimum(*ends), np.maximum(*ends))), (model.size,) * 2)
    pairs = Qubo(matrix, sense="max" if maximise else "min") if are_bits else Ising(matrix, sign="plus")
    problem = pairs.build()
    problem.labels, problem.offset = labels, float(weights[is_constant].sum())
    return problem


def hubo_of(terms: Any, are_spins: bool) -> Problem:
    """The problem of a `{(u, v, ...): weight}` dict."""
    if not isinstance(terms, Mapping):
        raise wrong("terms", f"must be a dict such as {{(0, 1, 2): -1.0}}, got {short_repr(terms)}")
    if hasattr(terms, "vartype") and are_spins != (terms.vartype.name == "SPIN"):  # one of dimod's
        wanted, given = ("bits", "spins") if are_spins else ("spins", "bits")
        raise wrong("variables", f"must be {wanted}, as the polynomial's vartype says, got {given}")
    for term, weight in terms.items():
        _check_term(term, weight)
    require_memory(BYTES_PER_FACTOR * sum(map(len, terms)), f"a polynomial of {len(terms)} terms")
    # A set's own order may change from one process to the next, and the run with it.
    listed = [term if isinstance(term, tuple) else sorted(term, key=repr) for term in terms]
    labels = in_order(list(chain.from_iterable(listed)))
    if not labels:
        raise wrong("terms", "must have at least one variable, got none")
    place = {label: index for index, label in enumerate(labels)}
    weights: dict[tuple[int, ...], float] = {}
    for term, weight in zip(listed, terms.values(), strict=True):
        factors = _without_repeats([place[label] for label in term], are_spins)
        weights[factors] = weights.get(factors, 0.0) + float(weight)
    weights = {factors: weight for factors, weight in weights.items() if weight}
    monomials = Monomials.of(
        np.zeros(len(weights), np.int64),
        np.array(list(weights.values())),
        np.fromiter(map(len, weights), np.int64),
        np.fromiter(chain.from_iterable(weights), np.int64),
    )
    variables = Variables.two_valued(len(labels), -1 if are_spins else 0)
    return problem_of(PolynomialModel(variables, monomials, Limits.none()), labels)


def _check_term(term: Any, weight: Any) -> None:
    if not isinstance(term, tuple | frozenset):
        raise wrong("terms", f"must have tuples of labels as its keys, as in ('a',), got {short_repr(term)}")
    if not (isinstance(weight, Real | np.bool_) and -LARGEST_NUMBER <= _as_python(weight) <= LARGEST_NUMBER):
        found = f"got {short_repr(weight)} at {short_repr(term)}"
        raise wrong("terms", f"must hold finite numbers up to {LARGEST_NUMBER}, {found}")
    if isinstance(weight, Integral) and int(float(weight)) != int(weight):
        raise wrong("terms", f"holds {weight} at {short_repr(term)}, which a 64-bit float would round")


def _as_python(number: Any) -> Any:
    return number.item() if isinstance(number, np.generic) else number


def _without_repeats(factors: list[int], are_spins: bool) -> tuple[int, ...]:
    """A bit times itself is the bit, and a spin times itself is 1."""
    distinct = set(factors)
    if are_spins and len(distinct) < len(factors):
        distinct = {factor for factor, count in Counter(factors).items() if count % 2}
    return tuple(sorted(distinct))
