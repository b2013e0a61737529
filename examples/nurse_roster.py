"""
A roster
========

Give eight nurses their shifts for two weeks: labels without an order, in a genome with a shape.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

import evoframe as ef

SHIFTS = ["off", "early", "late", "night"]
NEEDED = {"early": 2, "late": 2, "night": 1}  # on every day


def complaints(roster):
    """The roster has a row for each nurse and a column for each day."""
    works = roster != "off"
    uncovered = sum(abs((roster == shift).sum(axis=0) - count).sum() for shift, count in NEEDED.items())
    no_sleep = ((roster[:, :-1] == "night") & works[:, 1:] & (roster[:, 1:] != "night")).sum()
    unfair = (abs(works.sum(axis=1) - 8.75) - 0.75).clip(0).sum()
    lone_days = (works[:, 1:-1] & ~works[:, :-2] & ~works[:, 2:]).sum()
    return 5 * uncovered + 5 * no_sleep + 2 * unfair + lone_days


result = ef.minimize(
    complaints, ef.Categorical(SHIFTS, size=(8, 14)), stop={"target": 0, "evaluations": 30_000}, seed=1
)
print(f"{result.best_value:g} complaints after {result.evaluations} evaluations")

colours = ListedColormap(["white", "gold", "tomato", "navy"])
plt.imshow(np.vectorize(SHIFTS.index)(result.best_genome), cmap=colours, vmin=-0.5, vmax=3.5)
plt.colorbar(ticks=range(4), shrink=0.5).set_ticklabels(SHIFTS)
plt.gca().set(xlabel="day", ylabel="nurse")
plt.show()
