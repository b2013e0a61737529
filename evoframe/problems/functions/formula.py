"""The problem behind every test function: a space, and a kernel that evaluates its genomes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.core.problem import Problem
from evoframe.core.space import Space


class Formula(Problem):
    """`formula(*arguments, genomes, values, start, stop)` fills in rows of values, at `cost` ns a gene."""

    def __init__(
        self,
        space: Space,
        maximise: tuple[bool, ...],
        formula: Callable[..., None],
        *arguments: Any,
        cost: float,
        suits: Mapping[str, Any] | None = None,
    ) -> None:
        self.space = space
        self.maximise = maximise
        self._formula = formula
        self._arguments = arguments
        self._cost = cost
        self._suits = dict(suits or {})

    def evaluate(self, genomes: Genomes, threads: Threads) -> Floats:
        values = np.empty((len(genomes), self.objectives))
        arguments = (*self._arguments, np.ascontiguousarray(genomes, self.space.dtype), values)
        threads.share(self._formula, len(genomes), *arguments, work=self._cost * genomes.size)
        return values

    def defaults(self, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        return dict(self._suits)
