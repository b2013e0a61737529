"""
The paper's figure
==================

Redraw the timing figure of Lipowski and Lipowska, "Roulette-wheel selection via stochastic acceptance".
An argument on the command line names a file for the picture.
"""

import sys
import timeit

import matplotlib.pyplot as plt
import numpy as np

from evoframe.sampling import Wheel, roulette

SIZES = np.logspace(1, 6, 11).round().astype(int)
LABELS = {
    "linear": "linear search, O(N)",
    "binary": "binary search, O(log N)",
    "acceptance": "stochastic acceptance, O(1)",
}
rng = np.random.default_rng(1)


def nanoseconds(weights, method):
    """The time of one draw, without that of setting up the wheel."""
    draws = {"linear": 20_000_000 // (len(weights) + 100) + 40, "binary": 50_000}.get(method, 500_000)

    def seconds(k):
        return min(timeit.repeat(lambda: roulette(weights, k, rng, method), number=1, repeat=5))

    return (seconds(draws) - seconds(0)) / draws * 1e9


def attempts(weights):
    wheel = Wheel(weights, rng)
    wheel.draw(100_000)
    return wheel.mean_attempts


populations = [rng.random(size) for size in SIZES]
figure = plt.figure(figsize=(6.4, 5.6), layout="constrained")
upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 1))

for (method, label), marker in zip(LABELS.items(), "^so", strict=True):
    upper.loglog(SIZES, [nanoseconds(weights, method) for weights in populations], marker=marker, label=label)
upper.set(title="Roulette-wheel selection, weights uniform in (0, 1)", ylabel="time per draw, ns")
upper.legend(frameon=False)

lower.axhline(2, color="grey", linestyle="--", label="theory for large N: τ = 2")
lower.plot(SIZES, [attempts(weights) for weights in populations], "o", color="C2", label="measured")
lower.set(xlabel="population size N", ylabel="attempts per draw", ylim=(0, 3))
lower.legend(frameon=False, loc="lower right", ncols=2)

print(f"A draw takes {attempts(populations[-1]):.2f} attempts on average; the theory says 2.")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=130)
else:
    plt.show()
