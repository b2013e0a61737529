"""A result as people read it."""

from typing import Any

import numpy as np

from evoframe.core.problem import Problem
from evoframe.result.result import Result

_SHOWN_GENES = 24


def summary(problem: Problem, result: Result) -> str:
    rows: dict[str, Any] = {f"best {problem.value_name}": result.best_value}
    rows |= {key.replace("_", " "): value for key, value in result.details.items() if np.isscalar(value)}
    if problem.constrained or not result.feasible:
        rows["feasible"] = "yes" if result.feasible else "no: this is the least violating genome"
    if result.front is not None:
        rows["Pareto front"] = f"{len(result.front)} points (--json gives them)"
    rows["best genome"] = result.best_genome
    restarts = f", {result.restarts} restarts" if result.restarts else ""
    spent = f"{result.evaluations} evaluations, {result.seconds:.2f} s"
    rows["search"] = f"{result.generations} generations{restarts}, {spent}"
    if result.failures:
        rows["failures"] = f"{result.failures} evaluations failed, and were ranked last"
    if problem.reading:
        rows["file"] = problem.reading
    rows |= {"stopped by": result.stop_reason, "seed": result.seed}
    width = max(map(len, rows))
    return "\n".join(f"{label:<{width}}  {_text(value)}" for label, value in rows.items())


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 2**53 else f"{value:.12g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple | np.ndarray):
        more = f" ... (--json gives all {len(value)})" if len(value) > _SHOWN_GENES else ""
        return " ".join(_text(item) for item in value[:_SHOWN_GENES]) + more
    return "none" if value is None else str(value)
