"""The member that the portfolios for bits and for permutations share."""

from typing import Any

CHILDREN = 16  # fewer would save a few evaluations, but slow a cheap objective and leave workers idle


def annealer(mutation: str, growth: float) -> dict[str, Any]:
    """Iterated annealing with moves that are learned. Each cycle is `growth` times as long as the last."""
    return {
        "population": CHILDREN,
        "selection": "latest",
        "crossover": "none",
        "mutation": mutation,
        "survival": "annealing",
        "restart": {"patience": 10**9, "growth": growth, "tolerance": 0},  # the end of a cycle decides
    }
