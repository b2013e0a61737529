"""
Delivery routes
===============

A van serves 40 customers, and returns to the depot whenever the next parcel would not fit. The genome is the
order of the customers. For a plain round trip between known places, the ``tsp`` problem is much faster.
"""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np

import evoframe as ef

rng = np.random.default_rng(3)
places = [complex(*place) for place in rng.uniform(-10, 10, (40, 2))]  # in km from the depot
parcels, CAPACITY = rng.integers(1, 6, 40).tolist(), 30


def trips(order):
    """Each trip's places, from the depot and back."""
    trip, load = [0j], 0
    for customer in order.tolist():
        if load + parcels[customer] > CAPACITY:
            yield [*trip, 0j]
            trip, load = [0j], 0
        trip.append(places[customer])
        load += parcels[customer]
    yield [*trip, 0j]


def kilometres(order):
    return sum(abs(there - here) for trip in trips(order) for here, there in pairwise(trip))


result = ef.minimize(kilometres, ef.Permutation(40), stop={"evaluations": 30_000}, seed=1)
print(f"{result.best_value:.1f} km")

for trip in trips(result.best_genome):
    plt.plot(np.real(trip), np.imag(trip), "o-")
plt.plot(0, 0, "ks", markersize=10)
plt.gca().set(aspect=1, xlabel="km", ylabel="km")
plt.show()
