"""
A radar code
============

Find a binary sequence with low autocorrelation, with an objective that runs as machine code.
"""

import matplotlib.pyplot as plt
import numba
import numpy as np

import evoframe as ef


@numba.njit(nogil=True)  # nogil lets the run share a batch among its threads
def sidelobe_energy(spins):
    energy = 0
    for lag in range(1, len(spins)):
        correlation = 0
        for i in range(len(spins) - lag):
            correlation += spins[i] * spins[i + lag]
        energy += correlation**2
    return energy


result = ef.minimize(sidelobe_energy, ef.Spin(24), stop={"evaluations": 100_000}, seed=1)
print("".join("+" if spin > 0 else "-" for spin in result.best_genome), f"has energy {result.best_value:g}")
print(f"{result.evaluations:,} evaluations in {result.seconds:.2f} s")

plt.stem(range(-23, 24), np.correlate(result.best_genome, result.best_genome, "full"))
plt.gca().set(xlabel="lag", ylabel="autocorrelation", title="One sharp peak, and low sidelobes")
plt.show()
