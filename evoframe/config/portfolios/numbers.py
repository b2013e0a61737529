"""The default portfolio for numbers."""

import math
from typing import Any

from evoframe.core.problem import Problem


def portfolio(problem: Problem) -> dict[str, Any]:
    if not problem.space.has("bounded"):
        return {}
    genes = problem.space.genes
    members = [_growing_cma(genes), _shade(genes), _coordinate_search(genes), _local_cma(genes)]
    if problem.runs_user_code or problem.constrained:  # an objective can report violations by itself
        members = [member | {"constraint_handling": "allowance"} for member in members]
    stop = {"generations": min(2000 * genes, 30_000), "patience": min(200 + 100 * genes, 3000)}
    return {"portfolio": members, "stop": stop}


def _growing_cma(genes: int) -> dict[str, Any]:
    """For smooth functions, and with larger populations, for rugged ones that have an overall trend."""
    return {
        "share": 1.0,
        "population": 4 + int(3 * math.log(max(genes, 2))),
        "selection": {"name": "tournament", "size": 1},
        "crossover": "cma",
        "mutation": "none",
        "survival": {"name": "generational", "elites": 0},
        "restart": {"patience": 60 + 10 * genes, "population_growth": 2, "tolerance": 0},
    }


def _local_cma(genes: int) -> dict[str, Any]:
    """Many short runs, for basins that give no hint of each other."""
    restart = {"patience": 30 + 5 * genes, "tolerance": 0}
    return _growing_cma(genes) | {
        "share": 0.2,
        "crossover": {"name": "cma", "step": 0.02},
        "restart": restart,
    }


def _shade(genes: int) -> dict[str, Any]:
    return {
        "share": 0.25,
        "population": min(20 + 3 * genes, 100),
        "selection": {"name": "random", "replace": False},
        "crossover": "shade",
        "mutation": "none",
        "survival": {"name": "crowding", "rival": "parent"},
        "restart": {"patience": 200, "population_growth": 1.5, "tolerance": 0},
    }


def _coordinate_search(genes: int) -> dict[str, Any]:
    """For genes that hardly depend on each other, and to polish what the other members find."""
    population = min(4 + genes, 30)
    return {
        "share": 0.6,
        "population": population,
        "selection": {"name": "truncation", "fraction": 0.01},
        "crossover": "none",
        "mutation": "coordinate",
        "survival": "plus",
        "restart": {"patience": 20 * math.ceil(genes / population), "tolerance": 0.01},
    }
