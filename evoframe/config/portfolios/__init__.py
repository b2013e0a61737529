"""The default portfolios, by what a genome can do."""

from typing import Any

from evoframe.config.portfolios import bits, numbers, orders
from evoframe.core.problem import Problem

_MOST_GENES = 10**6  # no budget would teach an operator about more, and its memory would be vast


def default_portfolio(problem: Problem) -> dict[str, Any]:
    """`portfolio` and the `stop` that suits it, as YAML would give them; nothing if one recipe serves."""
    if problem.objectives > 1 or problem.space.genes > _MOST_GENES:
        return {}
    return bits.portfolio(problem) or numbers.portfolio(problem) or orders.portfolio(problem)
