"""The strong settings for a spin problem, from its structure alone.

Every problem is annealed and then recombined, in restarts of growing length. What differs is the balance.
Cluster crossover lives on diversity and pays where regions are nearly independent, as on a lattice; selection
spends diversity and pays where they are not.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

_MOST_GENES = 128 * 50_000  # in a population; beyond this one generation would take seconds


class Structure(NamedTuple):
    spins: int
    dimension: float  # see `graph.dimension`
    scale: float  # the mean over spins of sqrt(sum of J^2): the size of a local field
    is_discrete: bool  # whether the couplings have just a strength or two, so that levels are degenerate


class _Balance(NamedTuple):
    pressure: float  # times sqrt(spins), since that is how the spread of energies grows
    patience: int
    growth: float
    population_growth: float


_FLAT = _Balance(0.3, patience=3, growth=1.2, population_growth=1.4)
_CUBIC = _Balance(0.5, patience=3, growth=1.4, population_growth=1.25)
_CUBIC_DISCRETE = _Balance(5, patience=2, growth=1.5, population_growth=1.1)
_ENTANGLED = _Balance(15, patience=1, growth=1.5, population_growth=1.1)


def spin_defaults(structure: Structure, chosen: Mapping[str, str | None]) -> dict[str, Any]:
    stop = {"seconds": 10, "patience": min(100 + 10 * structure.spins, 5000)}
    if chosen.get("mutation", "thermal") != "thermal":  # nothing to anneal with, so a textbook GA
        return {"local_search": "descent", "stop": stop}
    balance = _balance(structure)
    pressure = _short(min(1.0, balance.pressure / math.sqrt(structure.spins)))
    start, end = (_short(max(share * structure.scale, 1e-300)) for share in (0.55, 0.12))
    schedule = chosen.get("schedule", "annealing")
    restart = {key: getattr(balance, key) for key in ("patience", "growth", "population_growth")}
    return {
        "population": max(16, min(128, _MOST_GENES // structure.spins)),
        "selection": {"name": "boltzmann", "pressure": pressure, "draw": "in_place"},
        "crossover": "cluster",
        "mutation": {"name": "thermal", "sweeps": 20},
        "local_search": "descent",
        "survival": {"name": "crowding", "rival": "parent"},
        "schedule": {"name": schedule or "annealing", "start": start, "end": end, "generations": 20},
        # Without a warm-up, such hasty restarts would multiply the effort every few generations.
        "restart": restart if schedule == "annealing" else {"patience": 50, "growth": 1},
        "stop": stop,
    }


def _balance(structure: Structure) -> _Balance:
    if structure.dimension < 2.4:
        return _FLAT
    if structure.dimension < 2.9:
        return _CUBIC_DISCRETE if structure.is_discrete else _CUBIC
    return _ENTANGLED


def _short(number: float) -> float:
    return float(f"{number:.3g}")
