"""The strong settings for a spin problem, from its structure alone."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Structure(NamedTuple):
    spins: int
    degree: float  # bonds of a spin that has any
    dimension: float  # see `graph.dimension`
    scale: float  # the mean over spins of sqrt(sum of J^2): the size of a local field
    is_discrete: bool  # whether the couplings have just a strength or two, so that levels are degenerate


def spin_defaults(structure: Structure, chosen: Mapping[str, str | None]) -> dict[str, Any]:
    if chosen.get("mutation", "thermal") != "thermal":
        return {"local_search": "descent", "stop": {"seconds": 10, "patience": 200}}
    return {
        "population": 128,
        "selection": {"name": "boltzmann", "pressure": 0.3, "draw": "in_place"},
        "crossover": {"name": "cluster"},
        "mutation": {"name": "thermal", "sweeps": 10},
        "local_search": "kernighan_lin",
        "survival": {"name": "crowding", "rival": "parent"},
        "schedule": {
            "name": "annealing",
            "start": float(f"{0.55 * structure.scale:.3g}"),
            "end": float(f"{0.12 * structure.scale:.3g}"),
            "generations": 30,
        },
        "restart": {"patience": 4, "growth": 2},
        "stop": {"seconds": 10, "patience": 200},
    }
