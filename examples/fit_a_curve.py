"""
Fit a curve
===========

Fit a damped wave to noisy data: a vectorised objective, with bounds for each gene.
"""

import matplotlib.pyplot as plt
import numpy as np

import evoframe as ef

times = np.linspace(0, 10, 200)


def waves(genomes):
    """A row of the curve for each row of parameters."""
    amplitude, decay, frequency, phase = genomes.T[:, :, None]
    return amplitude * np.exp(-decay * times) * np.cos(frequency * times + phase)


measured = waves(np.array([[2.0, 0.3, 4.0, 1.0]]))[0] + np.random.default_rng(0).normal(0, 0.05, len(times))


def squared_error(genomes):
    return ((waves(genomes) - measured) ** 2).mean(axis=1)


genome = ef.Real(low=[0, 0, 0, -np.pi], high=[5, 2, 10, np.pi])
result = ef.minimize(squared_error, genome, vectorized=True, stop={"patience": 50}, seed=1)
print("amplitude, decay, frequency, phase:", result.best_genome.round(2))

plt.plot(times, measured, ".", color="grey", label="measured")
plt.plot(times, waves(result.best_genome[None])[0], label="fitted")
plt.xlabel("time")
plt.legend()
plt.show()
