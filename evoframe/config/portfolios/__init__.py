"""The default portfolios, by what a genome can do."""

from typing import Any

from evoframe.config.portfolios import bits, numbers, orders
from evoframe.core.problem import Problem


def default_portfolio(problem: Problem) -> dict[str, Any]:
    """`portfolio` and the `stop` that suits it, as YAML would give them; nothing if one recipe serves."""
    if problem.objectives > 1:
        return {}
    return bits.portfolio(problem) or numbers.portfolio(problem) or orders.portfolio(problem)
