"""
Our roulette in DEAP
====================

DEAP's own eaSimple lowers the energy of a spin glass, with evoframe's roulette as its selector.

The energies are negative and minimised, which DEAP's selRoulette cannot handle.
"""

import random

import matplotlib.pyplot as plt
import numpy as np
from deap import algorithms, base, creator, tools

from evoframe import deap as efd

SIDE = 8

random.seed(1)
down, right = np.random.default_rng(1).normal(size=(2, SIDE, SIDE))


def energy(bits):
    """H = -sum(J s s) on a periodic square lattice."""
    spins = 2 * np.reshape(bits, (SIDE, SIDE)) - 1
    return (-np.sum(spins * (down * np.roll(spins, -1, 0) + right * np.roll(spins, -1, 1))),)


creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("evaluate", energy)
toolbox.register("select", efd.selRoulette)  # add scaling="sigma" for more pressure
toolbox.register("clone", efd.clone)
toolbox.register("mate", efd.cxTwoPoint)
toolbox.register("mutate", efd.mutFlipBit, indpb=0.02)

population = [creator.Individual(random.choices((0, 1), k=SIDE**2)) for _ in range(200)]
best = tools.HallOfFame(1)
statistics = tools.Statistics(lambda individual: individual.fitness.values[0])
statistics.register("mean", np.mean)

_, log = algorithms.eaSimple(
    population, toolbox, cxpb=0.5, mutpb=0.2, ngen=80, stats=statistics, halloffame=best, verbose=False
)
for row in log[::20]:
    print(f"generation {row['gen']:3}: mean energy {row['mean']:7.2f}")
(lowest,) = best[0].fitness.values
print(f"lowest energy {lowest:.2f}, or {lowest / SIDE**2:.3f} per spin")

plt.plot(log.select("gen"), log.select("mean"))
plt.axhline(lowest, color="grey", linestyle="--", label="lowest energy found")
plt.gca().set(xlabel="generation", ylabel="mean energy")
plt.legend()
plt.show()
