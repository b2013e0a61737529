"""The lowest states above a given one, in a model that exact reduction has shrunk.

The search gives each eliminated spin its best value, so it never visits them. The bonds that a spin had when
it went say what it costs to turn it against its field, if all the spins that went before it respond. So
a best-first search over such turns lists the states in order.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel


class Elimination(NamedTuple):
    """Each spin's bonds to those that outlived it; for a spin that is left, to the others that are left."""

    owners: Indices  # those that are left first, then from the last to go to the first
    others: Indices  # the number of spins stands for the one that is always up
    weights: Floats
    kept: int  # how many of the bonds belong to spins that are left


def excitations(bonds: Elimination, spins: Array, count: int) -> Iterator[Array]:
    """States of ±1, cheapest first, from `spins` on. Of each, only the `count` cheapest turns are tried."""
    places = np.zeros(len(spins), np.int64)  # in the order of responding; 0 for the spins that do not
    places[bonds.owners[bonds.kept :]] = 1 + np.arange(len(bonds.owners) - bonds.kept)
    states, seen = [np.append(spins, np.int8(1))], {spins.tobytes()}
    turns: list[tuple[float, int, int]] = []  # the energy above the first state, a state, a spin to turn
    energy, place = 0.0, 0
    while True:
        state = states[-1]
        yield state[:-1]
        costs = 2 * (state * _fields(bonds, state))[:-1]
        # Turns go in that order, so that none changes the cost of an earlier one.
        open_sites = np.flatnonzero(places > place) if place else np.arange(len(spins))
        for site in open_sites[np.argsort(costs[open_sites], kind="stable")[:count]].tolist():
            heapq.heappush(turns, (energy + costs[site], len(states) - 1, site))
        while state[:-1].tobytes() in seen:
            if not turns:
                return
            energy, origin, site = heapq.heappop(turns)
            state, place = states[origin].copy(), places[site]
            state[site] *= -1
            _respond(*bonds, state, place)
        seen.add(state[:-1].tobytes())
        states.append(state)


def _fields(bonds: Elimination, state: Array) -> Floats:
    return np.bincount(bonds.owners, bonds.weights * state[bonds.others], len(state)).astype(np.float64)


@kernel
def _respond(owners: Indices, others: Indices, weights: Floats, kept: int, state: Array, place: int) -> None:
    """The eliminated spins after this place follow their fields."""
    field = 0.0
    for bond in range(kept + place, len(owners)):
        field += weights[bond] * state[others[bond]]
        if bond + 1 == len(owners) or owners[bond + 1] != owners[bond]:
            if field != 0:
                state[owners[bond]] = 1 if field > 0 else -1
            field = 0.0
