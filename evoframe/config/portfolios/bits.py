"""The default portfolio for bits and unordered choices."""

from typing import Any

from evoframe.core.problem import Problem


def portfolio(problem: Problem) -> dict[str, Any]:
    return {}
