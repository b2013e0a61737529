"""A run whose loop belongs to the caller."""

import pickle
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np

from evoframe.api.keywords import ConstraintKeys, Genome, SteppingKeys
from evoframe.compute.arrays import Floats, Indices, Mask
from evoframe.compute.clock import Clock
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.core.space import Space
from evoframe.core.validation import means_none, spelt
from evoframe.engine.loop import Engine
from evoframe.engine.start import new_state
from evoframe.engine.stopping import require_some_value
from evoframe.errors import InputError, short_repr
from evoframe.objective.answers import Answers, Expectation, as_array
from evoframe.objective.evaluation import Evaluation
from evoframe.result.result import Result, summarise


class _Question(NamedTuple):
    """What `ask` has handed out."""

    rows: Indices
    excesses: list[Floats]
    needed: Mask | None  # the rows that the caller was shown; None for all


class GA:
    """Ask for genomes, evaluate them in any way, and tell their values.

    With the same `stop`, the run is the one that `run` would make. Without one, `auto` gets a population of
    100, so that each `ask` is a whole generation. A `GA` can be pickled at any point, and goes on exactly.

    Args:
        problem: A genome, a list of `(low, high)` pairs, or what the `problem:` key takes.
        sense: With a genome: "min" (the default), "max", or a list of them for several objectives.
        **settings: The keys of a config, such as `population`, `stop` and `seed`. With a genome, also
            `constraints`, `equalities`, `tolerance`, `skip_infeasible`, `repair` and `vectorized`.

    Example:
        >>> import evoframe as ef
        >>> ga = ef.GA(ef.Real(-5, 5, size=3), stop={"target": 1e-6}, seed=1)
        >>> while not ga.done:
        ...     ga.tell([x @ x for x in ga.ask()])
        >>> ga.result.stop_reason
        'target'
    """

    def __init__(
        self,
        problem: Genome | Problem | ProblemSettings | Mapping[str, Any] | str,
        *,
        sense: str | list[str] | None = None,
        **settings: Unpack[SteppingKeys],
    ) -> None:
        keys: dict[str, Any] = dict(settings)
        if isinstance(problem, Space | list | tuple | np.ndarray) or hasattr(problem, "lb"):
            own = {key: keys.pop(key) for key in ConstraintKeys.__annotations__ if key in keys}
            problem = {"name": "custom", "genome": problem, "sense": sense or "min", **own}
        elif sense is not None:
            raise InputError(f"sense goes with a genome, and a problem has its own; got {short_repr(sense)}")
        for key in ("workers", "on_error", "islands", "checkpoint", "compare"):
            if not means_none(spelt(keys).get(key)):
                raise InputError(f"{key} goes with run, minimize or maximize; with GA, the loop is yours")
        self._plan = load_config({"problem": problem}, keys).plan
        if self._plan.round and not spelt(keys).get("stop") and not spelt(keys).get("population"):
            # Such a loop counts its own steps, so each should be a whole round.
            self._plan = load_config(self._plan.problem, keys | {"population": self._plan.round}).plan
        self._engine = Engine(self._plan, Threads(self._plan.threads))
        self._state = new_state(self._plan)
        self._clock: Clock | None = None
        self._question: _Question | None = None

    def __getstate__(self) -> bytes:
        from evoframe.parallel.shipping import packed  # which carries lambdas, as pickle does not

        return packed((self._plan, self._state, self._question), remote=False)

    def __setstate__(self, packed: bytes) -> None:
        self._plan, self._state, self._question = pickle.loads(packed)
        self._engine = Engine(self._plan, Threads(self._plan.threads))
        self._clock = None

    @property
    def done(self) -> bool:
        """Whether a stop rule is met. Asking may go on regardless, except beyond `stop.evaluations`."""
        return self._plan.stop_reason(self._state) is not None

    @property
    def result(self) -> Result:
        """The result so far."""
        return summarise(self._plan, self._state, self._plan.stop_reason(self._state))

    def ask(self) -> Any:
        """The genomes of this generation that need a value; the same ones until `tell`. There may be none."""
        problem = self._plan.problem
        self._clock = self._clock or Clock(self._state.seconds)
        rows, genomes = self._engine.ask(self._state)
        if self._question is None:
            excesses = problem.excesses(genomes, self._engine.threads) if problem.skips_infeasible else []
            self._question = _Question(rows, excesses, problem.needing_values(excesses))
        needed = self._question.needed
        return problem.space.decode(genomes if needed is None else genomes[needed])

    def tell(self, values: Any) -> None:
        """Give a value or an `Evaluation` for each genome asked for. Several objectives take a row each."""
        if self._question is None:
            raise InputError("tell needs an ask before it: no genomes are waiting for values")
        (rows, excesses, needed), problem = self._question, self._plan.problem
        count = len(rows) if needed is None else int(needed.sum())
        answers = self._checked(list(values) if isinstance(values, Iterator) else values, count)
        if needed is not None:
            answers = answers.spread_over(needed)
        elif problem.constrained:
            excesses = problem.excesses(self._engine.ask(self._state)[1], self._engine.threads)
        outcomes, extras, _ = answers.report(excesses)
        self._question = None
        self._engine.tell(self._state, rows, outcomes, extras)
        self._clock = self._clock or Clock(self._state.seconds)
        self._state.seconds = self._clock.seconds()
        require_some_value(self._plan.recipes[0].population, self._state)

    def _checked(self, values: Any, count: int) -> Answers:
        objectives = self._plan.problem.objectives
        if any(
            isinstance(each, Evaluation)
            for each in (values if isinstance(values, list | tuple) else [values])
        ):
            return Expectation("what goes to tell", objectives, self._plan.problem.tolerance).answers(
                values, count
            )
        shape = (count,) if objectives == 1 else (count, objectives)
        try:
            numbers = as_array(values)
        except (TypeError, ValueError):
            numbers = np.asarray(None)
        if numbers.dtype.kind not in "iufb":
            raise InputError(f"tell needs real numbers in the shape {shape}, got {short_repr(values)}")
        if numbers.shape not in (shape, (count, objectives)) and (count or numbers.size):
            raise InputError(f"tell needs a value for each genome, in the shape {shape}, got {numbers.shape}")
        return Answers(numbers.astype(np.float64).reshape(count, objectives))
