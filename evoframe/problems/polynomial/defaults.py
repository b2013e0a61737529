"""The settings for a polynomial problem. Its local search does the work, and learns the rest as it goes."""

from collections.abc import Mapping
from typing import Any

from evoframe.problems.polynomial.model import PolynomialModel

# The share of the budget for each depth of chain. Single steps suit clauses and facilities, short chains
# assignments and packings, and long ones partitions.
SHARES = {4: 3, 1: 1, 12: 1}
SHARES_FOR_CLAUSES = {1: 4, 4: 1}
_FIRST_SWEEPS = {1: 60, 4: 20, 12: 10}
_MOST_FOR_FULL_SWEEPS = 10**5  # factors; a larger model begins with fewer, so that it soon has an answer
_LEAST_SCALE_TO_SHARE = 0.1  # of those sweeps; below it, the lesser members' first turns take many seconds


def polynomial_defaults(
    model: PolynomialModel, shares: Mapping[int, int], chosen: Mapping[str, str | None]
) -> dict[str, Any]:
    if chosen.get("local_search", "chain_annealing") != "chain_annealing":  # the genome's textbook GA, then
        return {"stop": {"seconds": 10, "patience": 200}}
    scale = min(1.0, _MOST_FOR_FULL_SWEEPS / (model.size + len(model.terms.factors)))
    searches = {
        depth: {"name": "chain_annealing", "sweeps": max(3, round(sweeps * scale)), "depth": depth}
        for depth, sweeps in _FIRST_SWEEPS.items()
    }
    keys = {
        "algorithm": "chain_search",
        "population": 4,  # few, so that each walk is long
        "selection": {"name": "random", "replace": False},
        "crossover": "none",
        "mutation": "none",
        "local_search": searches[next(iter(shares)) if model.constraints else 1],
        "survival": {"name": "crowding", "rival": "parent"},
        "restart": {"patience": 4, "growth": 1, "tolerance": 0},
        "stop": {"seconds": 10, "patience": min(30 + model.size // 2, 1000)},
    }
    if model.constraints and not chosen and scale > _LEAST_SCALE_TO_SHARE:
        keys["portfolio"] = [{"local_search": searches[depth], "share": shares[depth]} for depth in shares]
    return keys
