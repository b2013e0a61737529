"""A run whose loop belongs to the caller."""

from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import numpy as np

from evoframe.api.keywords import SearchKeys
from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.clock import Clock
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.core.problem import ProblemSettings
from evoframe.core.space import Space
from evoframe.engine.loop import Engine
from evoframe.engine.search import new_state
from evoframe.engine.stopping import stop_reason
from evoframe.errors import InputError, short_repr
from evoframe.result.result import Result, summarise


class GA:
    """Ask for genomes, evaluate them in any way, and tell their values.

        ga = GA(Real(-5, 5, size=10), seed=1)
        while not ga.done:
            ga.tell([f(x) for x in ga.ask()])

    `problem` is what the `problem:` key takes, or a genome, with `sense` as "min" (the default), "max" or a
    list of them. The other keywords are the keys of a config. The run is the one that `run` would make.
    """

    def __init__(
        self,
        problem: Space | ProblemSettings | Mapping[str, Any] | str,
        *,
        sense: str | list[str] | None = None,
        **settings: Unpack[SearchKeys],
    ) -> None:
        if isinstance(problem, Space):
            problem = {"name": "custom", "genome": problem, "sense": sense or "min"}
        elif sense is not None:
            raise InputError(f"sense goes with a genome, and a problem has its own; got {short_repr(sense)}")
        config = load_config({"problem": problem}, settings)
        for key in ("workers", "on_error", "islands", "checkpoint", "compare"):
            if getattr(config.settings, key) is not None:
                raise InputError(f"{key} goes with run, minimize or maximize; with GA, the loop is yours")
        self._plan = config.plan
        self._engine = Engine(self._plan, Threads(self._plan.threads))
        self._state = new_state(self._plan)
        self._clock: Clock | None = None
        self._asked: tuple[Indices, Genomes] | None = None

    @property
    def done(self) -> bool:
        """Whether a stop rule is met. Asking may go on regardless, except beyond `stop.evaluations`."""
        return stop_reason(self._plan, self._state) is not None

    @property
    def result(self) -> Result:
        """The result so far."""
        return summarise(self._plan, self._state, stop_reason(self._plan, self._state))

    def ask(self) -> Any:
        """The genomes of this generation that need a value; the same ones until `tell`. There may be none."""
        self._clock = self._clock or Clock()
        self._asked = self._engine.ask(self._state)
        return self._plan.problem.space.decode(self._asked[1])

    def tell(self, values: Any) -> None:
        """Give a value for each genome asked for, or a row of them for several objectives."""
        if self._asked is None or self._clock is None:
            raise InputError("tell needs an ask before it: no genomes are waiting for values")
        rows, genomes = self._asked
        outcomes = self._checked(list(values) if isinstance(values, Iterator) else values, len(rows))
        if self._plan.problem.constrained:
            outcomes = np.column_stack(
                [outcomes, self._plan.problem.violations(genomes, self._engine.threads)]
            )
        self._asked = None
        self._engine.tell(self._state, rows, outcomes)
        self._state.seconds = self._clock.seconds()

    def _checked(self, values: Any, count: int) -> Floats:
        objectives = self._plan.problem.objectives
        shape = (count,) if objectives == 1 else (count, objectives)
        try:
            numbers = np.asarray(values)
        except ValueError:
            numbers = np.asarray(None)
        if numbers.dtype.kind not in "iufb":
            raise InputError(f"tell needs real numbers in the shape {shape}, got {short_repr(values)}")
        if numbers.shape not in (shape, (count, objectives)) and (count or numbers.size):
            raise InputError(f"tell needs a value for each genome, in the shape {shape}, got {numbers.shape}")
        return numbers.astype(np.float64).reshape(count, objectives)
