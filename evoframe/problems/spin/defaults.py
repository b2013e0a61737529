"""The strong settings for a spin problem, from its structure alone.

Every problem is annealed and then recombined, in restarts of growing length. What differs is the balance.
Cluster crossover lives on diversity and pays where regions are nearly independent, as on a lattice; selection
spends diversity and pays where they are not.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from evoframe.problems.spin.structure import Structure

_MOST_GENES = 128 * 50_000  # in a population; beyond this one generation would take seconds


class _Balance(NamedTuple):
    pressure: float  # times sqrt(spins), since that is how the spread of energies grows
    patience: int
    growth: float
    population_growth: float


_FLAT = _Balance(0.3, patience=3, growth=1.2, population_growth=1.4)
_CUBIC = _Balance(0.5, patience=3, growth=1.4, population_growth=1.25)
_CUBIC_DISCRETE = _Balance(5, patience=2, growth=1.5, population_growth=1.1)
_ENTANGLED = _Balance(15, patience=1, growth=1.3, population_growth=1.1)


def spin_defaults(structure: Structure, chosen: Mapping[str, str | None]) -> dict[str, Any]:
    stop = {"seconds": 10, "patience": min(60 + 4 * structure.spins, 3000)}
    if chosen.get("mutation", "thermal") != "thermal":  # nothing to anneal with, so a textbook GA
        return {"local_search": "descent", "stop": stop}
    balance = _balance(structure)
    pressure = _short(min(1.0, balance.pressure / math.sqrt(structure.spins)))
    # Where fields pin most spins, as penalties for constraints do, the few that are free freeze much later.
    coldest = 0.12 / math.sqrt(min(max(structure.field, 1), 100))
    start, end = (_short(max(share * structure.scale, 1e-300)) for share in (0.55, coldest))
    schedule = chosen.get("schedule", "annealing")
    restart = {key: getattr(balance, key) for key in ("patience", "growth", "population_growth")}
    return {
        "population": max(16, min(128, _MOST_GENES // structure.spins)),
        "selection": {"name": "boltzmann", "pressure": pressure, "draw": "in_place"},
        "crossover": "cluster",
        "mutation": {"name": "thermal", "sweeps": 40},
        "local_search": "descent",
        "survival": {"name": "crowding", "rival": "parent"},
        "schedule": {"name": schedule or "annealing", "start": start, "end": end, "generations": 10},
        # Without a warm-up, such hasty restarts would multiply the effort every few generations.
        "restart": restart if schedule == "annealing" else {"patience": 50, "growth": 1},
        "stop": stop,
    }


def _balance(structure: Structure) -> _Balance:
    if structure.dimension < 2.4:
        return _FLAT
    if structure.is_discrete:
        return _CUBIC_DISCRETE if structure.dimension < 2.9 else _ENTANGLED
    # A few strong bonds among weak ones break any graph into nearly independent regions.
    return _CUBIC if structure.dimension < 2.9 or structure.strong_bonds < 3.3 else _ENTANGLED


def _short(number: float) -> float:
    return float(f"{number:.3g}")
