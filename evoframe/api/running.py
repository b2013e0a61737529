"""Whole runs in one call."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from evoframe.config.loading import Source, load_config
from evoframe.config.resolving import Config
from evoframe.engine.result import Result, summarise
from evoframe.engine.search import Observer, new_state, search
from evoframe.ground.errors import InputError, shown
from evoframe.ground.space import Space
from evoframe.problems.custom import Custom

Callback: TypeAlias = Callable[[Result], object]


def run(config: Source, *, callback: Callback | None = None, **settings: Any) -> Result:
    """Run a config: the path of a YAML file, a mapping with the same keys, or a problem alone.

    Keywords are top-level keys, and replace those of the config. `callback` gets the result so far after
    each generation, and stops the run by returning True. Ctrl-C ends the run with the best so far.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, got {shown(callback)}")
    loaded = load_config(config, settings)
    plan = loaded.plan
    return execute(loaded, [lambda state: callback(summarise(plan, state, None))] if callback else [])


def execute(config: Config, observers: Sequence[Observer]) -> Result:
    """Carry out a checked config."""
    return search(config.plan, new_state(config.plan), observers)


def minimize(
    objective: Callable[..., Any],
    genome: Space,
    *,
    vectorized: bool = False,
    objectives: int = 1,
    constraints: Callable[..., Any] | Sequence[Callable[..., Any]] | None = None,
    repair: Callable[..., Any] | None = None,
    callback: Callback | None = None,
    **settings: Any,
) -> Result:
    """Find the genome with the least value of `objective`.

    The objective takes one genome or, if `vectorized`, an array of them; it may be compiled with Numba. It
    returns `objectives` numbers for each. Each constraint g asks for g(x) <= 0, and `repair` returns a mended
    genome. The other keywords are those of `run`.
    """
    problem = _custom("min", objective, genome, vectorized, objectives, constraints, repair)
    return run(problem, callback=callback, **settings)


def maximize(
    objective: Callable[..., Any],
    genome: Space,
    *,
    vectorized: bool = False,
    objectives: int = 1,
    constraints: Callable[..., Any] | Sequence[Callable[..., Any]] | None = None,
    repair: Callable[..., Any] | None = None,
    callback: Callback | None = None,
    **settings: Any,
) -> Result:
    """Find the genome with the greatest value of `objective`. The arguments are those of `minimize`."""
    problem = _custom("max", objective, genome, vectorized, objectives, constraints, repair)
    return run(problem, callback=callback, **settings)


def _custom(
    sense: str, objective: Any, genome: Any, vectorized: Any, objectives: Any, constraints: Any, repair: Any
) -> Custom:
    if not isinstance(objectives, int) or not 1 <= objectives <= 1000:
        raise InputError(f"objectives must be a whole number between 1 and 1000, got {shown(objectives)}")
    keys: dict[str, Any] = {"objective": objective, "genome": genome, "vectorized": vectorized}
    keys["sense"] = sense if objectives == 1 else [sense] * objectives
    optional = {"constraints": constraints, "repair": repair}
    return Custom(**keys, **{key: value for key, value in optional.items() if value is not None})
