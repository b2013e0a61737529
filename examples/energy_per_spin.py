"""
Ground-state energies
=====================

Average the ground-state energy per spin over random glasses, and set it beside the published values.
An argument on the command line gives the number of glasses of each kind.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.stats import sem

import evoframe as ef

INSTANCES = int(sys.argv[1]) if len(sys.argv) > 1 else 3

GLASSES = [
    ("3D ±J, L = 10", {"size": 10, "couplings": "pm1"}, -1.787, "Pál; Hartmann, for infinite L"),
    ("3D Gaussian, L = 10", {"size": 10}, -1.6977, "Del Bono, Ricci-Tersenghi and Zamponi"),
    ("SK, N = 128", {"model": "sk", "size": 128}, -0.7632 + 0.70 * 128 ** (-2 / 3), "Parisi; Boettcher"),
]


def energy_per_spin(glass, instance):
    problem = {"name": "spin_glass", **glass, "seed": instance}
    return ef.run({"problem": problem}, stop={"generations": 50}, seed=1).details["energy_per_spin"]


for label, glass, published, source in GLASSES:
    energies = [energy_per_spin(glass, instance) for instance in range(INSTANCES)]
    print(f"{label:20} {np.mean(energies):.4f} ± {sem(energies):.4f}   published {published:.4f} ({source})")
    plt.errorbar(label, np.mean(energies), sem(energies), fmt="o", color="C0", capsize=4)
    plt.plot(label, published, "_", color="C3", markersize=30)
plt.gca().set(ylabel="energy per spin", title="Found (blue) and published (red)", xmargin=0.2)
plt.show()
