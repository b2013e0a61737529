"""Find a binary sequence with low autocorrelation, with an objective that runs as machine code."""

import numba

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


result = ef.minimize(
    sidelobe_energy, ef.Spin(24), population=1000, restart={"patience": 20}, stop={"generations": 500}, seed=1
)
print("".join("+" if spin > 0 else "-" for spin in result.best_genome), f"has energy {result.best_value:g}")
print(f"{result.evaluations:,} evaluations in {result.seconds:.2f} s")
