"""One problem class for every quadratic form in two-valued variables."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.core.problem import Problem
from evoframe.genomes import Binary, Spin
from evoframe.problems.spin.defaults import spin_defaults
from evoframe.problems.spin.graph import graph_of, sum_at_sites
from evoframe.problems.spin.multispin import LANES, add_where, blocks, filled, packed, store
from evoframe.problems.spin.structure import Structure, structure_of
from evoframe.problems.spin.sweeps import SweepGraph, sweep_graph
from evoframe.problems.spin.terms import Terms

BYTES_PER_TERM = 200  # at the peak of building a model


class Form(NamedTuple):
    """What a term's weight w adds to the value."""

    value_name: str
    down: int  # the gene that is not 1
    product_share: float  # of w, as the coefficient of s s when the term is written in ±1 spins


ENERGY = Form("energy", -1, 1.0)  # w s s
CUT = Form("cut", -1, -0.5)  # w if the two sides differ
QUADRATIC = Form("value", 0, 0.25)  # w x x


class SpinProblem(Problem):
    """Values come from the terms as given, so no conversion to spins can round them."""

    def __init__(
        self,
        terms: Terms,
        form: Form,
        maximise: bool = False,
        labels: Sequence[Hashable] | None = None,
        lattice: tuple[int, ...] | None = None,
        offset: float = 0.0,
    ) -> None:
        self.terms, self.form = terms.only(terms.weights != 0), form
        self.space = Binary(terms.size) if form == QUADRATIC else Spin(terms.size)
        self.maximise, self.value_name = (maximise,), form.value_name
        self.labels, self.lattice, self.offset = labels, lattice, offset
        first, second, weights = self.terms[1:]
        # A term on one site is paired with the extra spin that is always up.
        self._pairs = np.column_stack([first, np.where(first == second, terms.size, second)]).astype(
            np.uint32
        )
        self.graph = graph_of(*self.bonds(), self._fields())
        self._total = float(weights.sum())
        is_exact = np.all(weights == np.rint(weights)) and np.abs(weights).sum() < 2**52
        self.slack = 0.0 if is_exact else 2.0**-44  # how much of a sum of couplings may be rounding

    def bonds(self) -> tuple[Indices, Indices, Floats]:
        """Sites and couplings J, such that a lower H = -sum(J s s) - sum(h s) is better by as much."""
        bonds = self.terms.only(self.terms.first != self.terms.second)
        return bonds.first, bonds.second, self._sign * self.form.product_share * bonds.weights

    @property
    def _sign(self) -> float:
        return 1.0 if self.maximise[0] else -1.0

    def _fields(self) -> Floats:
        singles = self.terms.only(self.terms.first == self.terms.second)
        fields = self._sign * np.bincount(singles.first, singles.weights, singles.size)
        if self.form == QUADRATIC:  # x = (1 + s) / 2
            fields = fields / 2 + sum_at_sites(singles.size, *self.bonds())
        return np.asarray(fields, np.float64)

    @cached_property
    def sweep_graph(self) -> SweepGraph:
        return sweep_graph(self.graph)

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.graph)

    def evaluate(self, genomes: Genomes, threads: Threads) -> Floats:
        count = blocks(len(genomes))
        values = np.empty(count * LANES)
        work = count * (8.0 * len(self._pairs) + 8.0 * self.terms.size)
        terms = (self._pairs, self.terms.weights, self.form == QUADRATIC)
        threads.share(_sum_terms, count, genomes, *terms, values, work=work)
        sums = values[: len(genomes)]
        # s s is 1, less 2 if they differ
        return self.offset + (self._total - 2 * sums if self.form == ENERGY else sums)

    def distances(self, first: Genomes, second: Genomes) -> Floats:
        shares = self.space.distances(first, second)
        # Without fields, a state and its mirror image are one solution.
        return shares if self.graph.fields.any() else np.minimum(shares, 1 - shares)

    def defaults(self, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        return spin_defaults(self.structure, chosen)

    def details(self, genome: Array, value: float) -> dict[str, Any]:
        details: dict[str, Any] = {}
        if self.form == ENERGY:
            details["energy_per_spin"] = value / len(genome)
        if self.labels is not None:
            details["assignment"] = dict(zip(self.labels, genome.tolist(), strict=True))
        return details


@kernel
def _sum_terms(
    genomes: Genomes,
    pairs: Array,
    weights: Floats,
    counts_both_up: bool,
    values: Floats,
    start: int,
    stop: int,
) -> None:
    for block in range(start, stop):
        words, total = packed(genomes, block), filled(0.0)
        for term in range(len(weights)):
            first, second = words[pairs[term, 0]], words[pairs[term, 1]]
            total = add_where(total, first & second if counts_both_up else first ^ second, weights[term])
        store(total, values, block * LANES)
