"""
Order jobs
==========

Put jobs in the order that makes them least late: a permutation of labels.
"""

import matplotlib.pyplot as plt

import evoframe as ef

JOBS = {  # hours of work, and the hour at which it is due
    "bracket": (4, 9),
    "flange": (2, 4),
    "gear": (7, 30),
    "hinge": (3, 8),
    "housing": (9, 21),
    "pulley": (5, 26),
    "shaft": (6, 14),
    "spindle": (1, 12),
}


def hours_late(order):
    now = late = 0
    for job in order:
        hours, due = JOBS[job]
        now += hours
        late += max(0, now - due)
    return late


result = ef.minimize(hours_late, ef.Permutation(list(JOBS)), seed=1)
print(f"{result.best_value:g} hours late:", ", ".join(result.best_genome))

start = 0
for job in result.best_genome:
    hours, due = JOBS[job]
    plt.barh(job, hours, left=start, color="C3" if start + hours > due else "C0")
    plt.plot(due, job, "k|", markersize=18)
    start += hours
plt.gca().set(xlabel="hours", title="Late jobs are red, and a mark shows when each is due")
plt.gca().invert_yaxis()
plt.show()
