"""The member that the portfolios for bits and for permutations share."""

from typing import Any

from evoframe.core.problem import Problem

CHILDREN = 16  # fewer would save a few evaluations, but slow a cheap objective and leave workers idle


def annealer(problem: Problem, mutation: str, growth: float) -> dict[str, Any]:
    """Iterated annealing with moves that are learned. Each cycle is `growth` times as long as the last."""
    may_be_constrained = problem.constrained or problem.runs_user_code  # an objective can report violations
    return {
        "population": CHILDREN,
        "selection": "latest",
        "crossover": "none",
        "mutation": mutation,
        "survival": "annealing",
        "constraint_handling": "penalty" if may_be_constrained else "none",
        "restart": {"patience": 10**9, "growth": growth, "tolerance": 0},  # the end of a cycle decides
    }
