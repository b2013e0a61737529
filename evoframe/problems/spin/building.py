"""Spin problems from matrices, dicts and graphs."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from evoframe.errors import wrong
from evoframe.problems.spin.conversion import Labelled, bonds, dense_terms, entries, summed, with_fields
from evoframe.problems.spin.problem import CUT, ENERGY, QUADRATIC, SpinProblem
from evoframe.problems.spin.terms import TermMatrix, Terms


def ising_of(couplings: Any, fields: Any, sign: str) -> SpinProblem:
    couplings = {} if couplings is None else couplings
    if dense := dense_terms("couplings", couplings, each_bond_once=True):
        pairs, singles = dense
        if fields is not None:
            sites = np.arange(len(singles))
            singles = with_fields(
                Labelled(Terms(len(sites), sites, sites, singles), None), fields
            ).terms.singles()
        if sign == "minus":
            pairs, singles = np.negative(pairs, out=pairs), -singles
        return SpinProblem(TermMatrix(pairs, singles), ENERGY)
    data = bonds("couplings", couplings)
    data = data if fields is None else with_fields(data, fields)
    return ising_of_terms(_checked("couplings", data), sign, data.labels)


def ising_of_terms(
    terms: Terms, sign: str, labels: Sequence[Hashable] | None = None, offset: float = 0.0
) -> SpinProblem:
    weights = -terms.weights if sign == "minus" else terms.weights
    return SpinProblem(terms._replace(weights=weights), ENERGY, labels=labels, offset=offset)


def maxcut_of(graph: Any) -> SpinProblem:
    if dense := dense_terms("graph", graph, each_bond_once=True):
        return SpinProblem(dense._replace(singles=np.zeros_like(dense.singles)), CUT, maximise=True)
    data = bonds("graph", graph)
    terms = _checked("graph", data)
    return SpinProblem(terms.only(terms.first != terms.second), CUT, maximise=True, labels=data.labels)


def qubo_of(matrix: Any, maximise: bool) -> SpinProblem:
    if dense := dense_terms("matrix", matrix, each_bond_once=False):
        return SpinProblem(dense, QUADRATIC, maximise)
    data = entries("matrix", matrix)
    return SpinProblem(_checked("matrix", data), QUADRATIC, maximise, data.labels)


def _checked(key: str, data: Labelled) -> Terms:
    if data.terms.size == 0:
        raise wrong(key, "must have at least one variable, got none")
    return summed(data.terms)
