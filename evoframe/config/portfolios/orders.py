"""The default portfolio for permutations."""

import math
from typing import Any

from evoframe.config.portfolios.annealer import CHILDREN, annealer
from evoframe.core.problem import Problem


def portfolio(problem: Problem) -> dict[str, Any]:
    if not problem.space.has("permutation"):
        return {}
    items = problem.space.genes
    thorough = 10 + 4 * math.factorial(min(items, 8)) // CHILDREN  # enough to have seen a tiny space
    stop = {"generations": min(max(400 * items, 6000), 30_000), "patience": min(thorough, 80 * items, 3000)}
    return {"portfolio": [annealer(problem, "learned_rearrange", growth=1.05)], "stop": stop}
