"""The settings for a polynomial problem. Its local search does the work, and learns the rest as it goes."""

from collections.abc import Mapping
from typing import Any

from evoframe.problems.polynomial.model import PolynomialModel

# Depth, first sweeps and share. Single steps suit clauses and facilities, short chains assignments and
# packings, and long ones partitions.
_MEMBERS = ((4, 20, 3), (1, 60, 1), (12, 10, 1))
_FIRST_TRIALS = 2 * 10**6  # factors times sweeps in a first walk, so that a large model soon has an answer


def polynomial_defaults(model: PolynomialModel, chosen: Mapping[str, str | None]) -> dict[str, Any]:
    if chosen.get("local_search", "chain_annealing") != "chain_annealing":  # the genome's textbook GA, then
        return {"stop": {"seconds": 10, "patience": 200}}
    scale = min(1.0, _FIRST_TRIALS / (20 * (model.size + len(model.terms.factors))))
    members = [
        {
            "local_search": {
                "name": "chain_annealing",
                "sweeps": max(2, round(sweeps * scale)),
                "depth": depth,
            },
            "share": share,
        }
        for depth, sweeps, share in _MEMBERS
    ]
    stop: dict[str, float] = {"seconds": 10, "patience": min(30 + model.size // 2, 1000)}
    if not (model.terms.rows == model.constraints).any():  # without an objective, nothing beats 0
        stop["target"] = 0
    is_portfolio = model.constraints and not chosen
    keys = {
        "algorithm": "chain_search",
        "population": 4,  # few, so that each walk is long
        "selection": {"name": "random", "replace": False},
        "crossover": "none",
        "mutation": "none",
        "local_search": members[0]["local_search"],
        "survival": {"name": "crowding", "rival": "parent"},
        "restart": {"patience": 4, "growth": 1, "tolerance": 0},
        "stop": stop,
    }
    return keys | {"portfolio": members} if is_portfolio else keys
