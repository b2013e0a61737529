"""Short trial runs that measure a model: where it freezes, and what crossover can gain on it.

Their random numbers are fixed, so the same model always gets the same settings.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.problems.spin.model import Clustering, IsingModel, families_in

Energies: TypeAlias = Callable[[Genomes], Floats]
Sweep: TypeAlias = Callable[[Genomes, float, int, np.uint64, Threads], float]

_SWEEPS = 16  # at each temperature
_STEP = 2 ** (-1 / 3)
_MOST_STEPS = 60
_FLUID, _FREEZING = 0.8, 0.6  # mobilities
_FROZEN = 0.04  # of the energy that is lost below the freezing point
_PARENTS = 6


class Freezing(NamedTuple):
    """The temperatures between which annealing does its work."""

    start: float
    end: float


class _Rung(NamedTuple):
    temperature: float
    mobility: float  # how far a state has moved, as a share of how far two unrelated states are apart
    energy: float


def freezing(
    sweep: Sweep,
    energies: Energies,
    genomes: Genomes,
    searched: Indices | slice,
    guess: float,
    least_loss: float = 0.0,
) -> Freezing:
    """Cool the genomes until they freeze. Only the `searched` genes count toward their mobility.

    The range covers at least the share `least_loss` of all the energy that cooling loses. Where weights
    differ by orders of magnitude, the few heavy ones freeze long before the mobility shows it.
    """

    def rung(temperature: float, number: int) -> _Rung:
        before = genomes[:, searched].copy()
        sweep(genomes, temperature, _SWEEPS, np.uint64(number), Threads())
        after = genomes[:, searched]
        apart = np.count_nonzero(after[1:] != after[:-1]) / (len(after) - 1)
        moved = np.count_nonzero(after != before) / len(after)
        return _Rung(temperature, moved / apart if apart else 0.0, float(energies(genomes).mean()))

    rung(guess, 0)
    rungs = [rung(guess, 1)]
    for number in range(2, 8):
        if rungs[0].mobility < _FLUID:
            rungs = [rung(2 * rungs[0].temperature, number)]
    while len(rungs) < _MOST_STEPS and not _has_frozen(rungs):
        step = _STEP**2 if rungs[-1].mobility > (1 + _FLUID) / 2 else _STEP
        rungs.append(rung(max(step * rungs[-1].temperature, 1e-300), 8 + len(rungs)))
    return _range_of(rungs, least_loss)


def _has_frozen(rungs: list[_Rung]) -> bool:
    if len(rungs) < 4:
        return False
    slow = next((each for each in rungs[:-2] if each.mobility < _FREEZING), None)
    lost = slow.energy - rungs[-1].energy if slow else 0.0
    return abs(rungs[-3].energy - rungs[-1].energy) <= _FROZEN * abs(lost)


def _range_of(rungs: list[_Rung], least_loss: float) -> Freezing:
    temperatures, mobilities, energies = np.array(rungs).T
    logs, excess = np.log(temperatures), energies - energies.min()
    start = _crossing(logs, mobilities, _FREEZING)
    if start is None:  # it drifts among its best states
        start = _crossing(logs, excess, _FROZEN * excess[0]) or logs[0]
    lost = float(np.interp(-start, -logs, excess))
    end = min(_crossing(logs, excess, _FROZEN * lost) or start, start + 3 * math.log(_STEP))
    if (hotter := _crossing(logs, excess, least_loss * excess[0])) is not None:
        start = max(start, hotter)
    return Freezing(math.exp(start), math.exp(end))


def _crossing(logs: Floats, values: Floats, level: float) -> float | None:
    """The log of the temperature at which the values first fall below a level."""
    for below in (values < level).nonzero()[0][:1]:
        pair = [below, max(0, below - 1)]
        return float(np.interp(level, values[pair], logs[pair]))
    return None


def crossover_gain(model: IsingModel, energies: Energies, genomes: Genomes, children: int) -> float:
    """By how much cluster crossover beats the best parent, among these unrelated local optima.

    The unit is their standard deviation, which is what selection can gain from them.
    """
    families = families_in(np.arange(len(genomes)), _PARENTS, np.random.default_rng(0))[:children]
    offspring = genomes[: len(families)].copy()
    model.recombine(genomes, families, offspring, Clustering(shrink=2.5, patience=8), Threads())
    before = energies(genomes)
    if not (spread := float(np.ptp(before))):
        return 0.0
    gains = before[families].min(axis=1) - energies(offspring)
    return float(np.mean(gains / spread) / np.std((before - before.min()) / spread))
