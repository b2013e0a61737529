"""Whole runs in one call."""

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Unpack

from evoframe.api.keywords import Callback, ConstraintKeys, Folder, Functions, Genome, ObjectiveKeys, RunKeys
from evoframe.config.loading import Source, load_config
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.errors import InputError, short_repr
from evoframe.operators.ranking import MOST_OBJECTIVES
from evoframe.problems.custom import Custom
from evoframe.problems.user_functions import requires_more
from evoframe.result.result import Result, summarise
from evoframe.storage.session import Session, begun, resumed


def run(
    config: Source,
    *,
    out: Folder | None = None,
    callback: Callback | None = None,
    **settings: Unpack[RunKeys],
) -> Result:
    """Run a config: the path of a YAML file, a mapping with the same keys, or a problem alone.

    Keywords are top-level keys, and replace those of the config. `out` is a new folder in which to keep the
    run. `callback` gets the result so far after each generation, and stops the run by returning True.
    Ctrl-C ends the run with the best so far.
    """
    folder = None if out is None else _path("out", out)
    return _carried_out(begun(load_config(config, settings), folder), callback)


def resume(
    folder: Folder,
    objective: Callable[..., Any] | None = None,
    *,
    genome: Genome | None = None,
    constraints: Functions | None = None,
    equalities: Functions | None = None,
    args: Any = None,
    repair: Callable[..., Any] | None = None,
    problem: ProblemSettings | Problem | Mapping[str, Any] | None = None,
    callback: Callback | None = None,
    **settings: Unpack[RunKeys],
) -> Result:
    """Go on with the run in a folder, exactly as if it had never stopped.

    `stop`, `threads`, `workers`, `checkpoint` and `on_error` may change; budgets count from the start.
    A folder holds only data, so functions and graphs that were given in Python must be given again.
    """
    given = {
        "problem": problem,
        "problem.objective": objective,
        "problem.genome": genome,
        "problem.constraints": constraints,
        "problem.equalities": equalities,
        "problem.args": args,
        "problem.repair": repair,
    }
    changes = {key: value for key, value in given.items() if value is not None} | dict(settings)
    return _carried_out(resumed(_path("folder", folder), changes), callback)


def _path(name: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike) or given == "":
        raise InputError(f"{name} must be the path of a folder, got {short_repr(given)}")
    return Path(given).expanduser().absolute()  # an objective may change the working folder


def _carried_out(opening: AbstractContextManager[Session], callback: Callback | None) -> Result:
    if callback is not None and (not callable(callback) or requires_more(callback)):
        raise InputError(
            f"callback must be a function that takes the result so far, got {short_repr(callback)}"
        )
    with opening as session:
        plan = session.config.plan
        return session.run([lambda state: callback(summarise(plan, state, None))] if callback else [])


def minimize(objective: Callable[..., Any], genome: Genome, **settings: Unpack[ObjectiveKeys]) -> Result:
    """Find the genome with the least value of `objective`.

    The objective takes one genome or, if `vectorized`, an array of them; it may be compiled with Numba. It
    returns `objectives` numbers for each. Each g of `constraints` asks for g(x) <= 0, and `repair` returns a
    mended genome. The other keywords are those of `run`.
    """
    return _optimise("min", objective, genome, **settings)


def maximize(objective: Callable[..., Any], genome: Genome, **settings: Unpack[ObjectiveKeys]) -> Result:
    """Find the genome with the greatest value of `objective`. The arguments are those of `minimize`."""
    return _optimise("max", objective, genome, **settings)


def _optimise(sense: str, objective: Any, genome: Any, /, objectives: Any = 1, **settings: Any) -> Result:
    if not isinstance(objectives, int) or not 1 <= objectives <= MOST_OBJECTIVES:
        raise InputError(
            f"objectives must be a whole number between 1 and {MOST_OBJECTIVES}, got {short_repr(objectives)}"
        )
    if objective is None:
        raise InputError("objective must be a function, got None")
    keys = {
        "objective": objective,
        "genome": genome,
        "sense": sense if objectives == 1 else [sense] * objectives,
    }
    keys |= {key: settings.pop(key) for key in (*ConstraintKeys.__annotations__, "args") if key in settings}
    return run(Custom(**keys), **settings)
