"""The default portfolio for numbers."""

import math
from typing import Any, cast

from evoframe.core.problem import Problem
from evoframe.genomes.box import CONTINUOUS, Bounded, Box

_FEW_VALUES = 16  # of a gene, so that a Gaussian has little room to narrow down
_MANY_GENES = 10  # fewer are soon searched one at a time


def portfolio(problem: Problem) -> dict[str, Any]:
    if not problem.space.has("bounded"):
        return {}
    box, genes = cast(Bounded, problem.space).box, problem.space.genes
    if _is_coarse(box):
        shares = {_growing_cma: 1.0, _coordinate_search: 0.5, _shade: 0.25, _single_recipe: 8.0}
    else:
        shares = {_growing_cma: 1.0, _coordinate_search: 0.6, _shade: 0.2, _local_cma: 0.25}
    members = [{"share": share} | member(genes) for member, share in shares.items()]
    if problem.runs_user_code or problem.constrained:  # an objective can report violations by itself
        members = [{"constraint_handling": "allowance"} | member for member in members]
    # The best feasible value stands still while a population travels within its allowance.
    patience = (400 if problem.constrained else 100) + 60 * genes
    stop = {"generations": min(2000 * genes, 30_000), "patience": min(patience, 2000)}
    return {"portfolio": members, "stop": stop}


def _is_coarse(box: Box) -> bool:
    """Whether there are many genes, and nearly all are small counts, labels or choices."""
    spans = (box.highs - box.lows)[is_free := box.highs > box.lows]
    coarse = int(((box.kinds[is_free] != CONTINUOUS) & (spans < _FEW_VALUES)).sum())
    return coarse >= max(_MANY_GENES, 0.9 * len(spans))


def _growing_cma(genes: int) -> dict[str, Any]:
    """For smooth functions, and with larger populations, for rugged ones that have an overall trend."""
    return {
        "population": 4 + int(3 * math.log(max(genes, 2))),
        "selection": {"name": "tournament", "size": 1},  # the quickest, since CMA-ES ignores the parents
        "crossover": "cma",
        "mutation": "none",
        "survival": {"name": "generational", "elites": 0},
        "restart": {"patience": min(60 + 10 * genes, 1000), "population_growth": 2, "tolerance": 0},
    }


def _local_cma(genes: int) -> dict[str, Any]:
    """Many short runs, for basins that give no hint of each other."""
    restart = {"patience": min(30 + 5 * genes, 500), "tolerance": 0}
    return _growing_cma(genes) | {"crossover": {"name": "cma", "step": 0.02}, "restart": restart}


def _shade(genes: int) -> dict[str, Any]:
    """For what misleads a single Gaussian: several funnels, or corners between constraints."""
    return {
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
        "population": population,
        "selection": {"name": "truncation", "fraction": 0.01},
        "crossover": "none",
        "mutation": "coordinate",
        "survival": "plus",
        "constraint_handling": "none",  # so that a short run has a feasible answer too
        "restart": {"patience": 20 * math.ceil(genes / population), "tolerance": 0.01},
    }


def _single_recipe(genes: int) -> dict[str, Any]:
    """The genome's own operators, which mix the genes of good parents."""
    return {"restart": {"patience": 100, "population_growth": 1.5, "tolerance": 0}}
