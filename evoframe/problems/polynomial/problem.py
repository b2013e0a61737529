"""The problem class of every polynomial model that is more than pairs of spins."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.core.problem import Problem
from evoframe.genomes.bits import Binary, Spin
from evoframe.genomes.numbers import Integer
from evoframe.problems.polynomial.defaults import SHARES, polynomial_defaults
from evoframe.problems.polynomial.landscape import Landscape
from evoframe.problems.polynomial.model import PolynomialModel


class PolynomialProblem(Problem):
    """The model is always minimised, so a maximised problem has its values with the other sign."""

    shares = SHARES

    def __init__(
        self,
        model: PolynomialModel,
        labels: Sequence[Hashable],
        constraint_labels: Sequence[Hashable] = (),
        maximise: bool = False,
    ) -> None:
        self.model, self.labels, self.constraint_labels = model, labels, constraint_labels
        self.maximise, self.constrained = (maximise,), bool(model.limits.is_hard.any())
        low, high, step = (column.astype(np.int64) for column in model.variables)
        self._stores_positions = False  # as an Integer with a step does
        if model.variables.are_all(0):
            self.space = Binary(model.size)
        elif model.variables.are_all(-1):
            self.space = Spin(model.size)
        else:
            self._stores_positions = bool((step > 1).any())
            self.space = Integer(low, high, step=step if self._stores_positions else None)

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.model)

    def states_of(self, genomes: Genomes) -> Floats:
        """The variables' values, in a new array."""
        low, _, step = self.model.variables
        return low + step * genomes if self._stores_positions else genomes.astype(np.float64, order="C")

    def store(self, states: Floats, genomes: Genomes) -> None:
        low, _, step = self.model.variables
        genomes[:] = (states - low) / step if self._stores_positions else states

    def evaluate(self, genomes: Genomes, threads: Threads) -> Floats:
        outcomes = self.model.outcomes(self.states_of(genomes), threads)
        if self.maximise[0]:
            outcomes[:, 0] = 0.0 - outcomes[:, 0]
        return outcomes if self.constrained else outcomes[:, 0].copy()

    def proven_best(self) -> float:
        return -self.landscape.least_value if self.maximise[0] else self.landscape.least_value

    def defaults(self, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        return polynomial_defaults(self.model, self.shares, chosen)

    def gene_labels(self) -> Sequence[Hashable]:
        return self.labels

    def answer_table(self, genome: Array) -> dict[str, Any]:
        return {"variable": self.labels, "value": genome.tolist()}

    def details(self, genome: Array, value: float) -> dict[str, Any]:
        states = self.states_of(genome[None])
        values = states[0].astype(np.int64).tolist()
        details: dict[str, Any] = {"assignment": dict(zip(self.labels, values, strict=True))}
        if self.model.constraints:
            violations = self.model.violations(self.model.levels(states, Threads()))[0]
            details["broken_constraints"] = {
                self.constraint_labels[row]: float(violations[row])
                for row in np.flatnonzero(violations).tolist()
            }
        return details
