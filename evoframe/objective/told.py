"""Check values that the user gives directly: to `GA.tell`, or as `initial_values`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evoframe.core.problem import Problem
from evoframe.errors import InputError, short_repr
from evoframe.objective.answers import Answers, Expectation, as_array
from evoframe.objective.evaluation import Evaluation


def told_answers(problem: Problem, values: Any, count: int, subject: str) -> Answers:
    """A number, a row of them or an `Evaluation` for each of `count` genomes."""
    objectives, values = problem.objectives, list(values) if isinstance(values, Iterator) else values
    if any(
        isinstance(each, Evaluation) for each in (values if isinstance(values, list | tuple) else [values])
    ):
        return Expectation(f"what goes to {subject}", objectives, problem.tolerance).answers(values, count)
    shape = (count,) if objectives == 1 else (count, objectives)
    try:
        numbers = as_array(values)
    except (TypeError, ValueError):
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "iufb":
        raise InputError(f"{subject} needs real numbers in the shape {shape}, got {short_repr(values)}")
    if numbers.shape not in (shape, (count, objectives)) and (count or numbers.size):
        raise InputError(
            f"{subject} needs a value for each genome, in the shape {shape}, got {numbers.shape}"
        )
    return Answers(numbers.astype(np.float64).reshape(count, objectives))
