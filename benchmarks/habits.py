"""The same budget, written in several ways. Values are medians of 5 seeds, and all are minimised.

python -m benchmarks.habits
"""

import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Array, Floats

HABITS: dict[str, dict[str, Any]] = {
    "20,100 evaluations": {"stop": {"evaluations": 20_100}},
    "200 generations": {"stop": {"generations": 200}},
    "population 100, 20,100 evaluations": {"population": 100, "stop": {"evaluations": 20_100}},
    "population 100, 200 generations": {"population": 100, "stop": {"generations": 200}},
    "the same, with `algorithm: ga`": {"algorithm": "ga", "population": 100, "stop": {"generations": 200}},
}
JOBS, MACHINES, VAN = 15, 10, 50

_rng = np.random.default_rng(1)
ROTATION = np.linalg.qr(_rng.normal(size=(20, 20)))[0]
PLACES, LOADS = _rng.uniform(0, 100, (61, 2)), _rng.integers(1, 10, 60)
DISTANCES = np.linalg.norm(PLACES[:, None] - PLACES, axis=2)
ROUTES = np.array([_rng.permutation(MACHINES) for _ in range(JOBS)])
TIMES = _rng.integers(1, 100, (JOBS, MACHINES))


def rosenbrock(x: Floats) -> float:
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def ellipsoid(x: Floats) -> float:
    return float(np.logspace(0, 4, len(x)) @ (ROTATION @ (x - 1)) ** 2)


def rastrigin(x: Floats) -> float:
    return float(((x - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1))).sum())


@numba.njit
def routing(order: Array) -> float:
    """A van serves the stops in order, and returns to the depot whenever the next load would not fit."""
    depot = here = len(order)
    length, load = 0.0, 0
    for stop in order:
        if load + LOADS[stop] > VAN:
            length, here, load = length + DISTANCES[here, depot], depot, 0
        length, here, load = length + DISTANCES[here, stop], stop, load + LOADS[stop]
    return length + DISTANCES[here, depot]


@numba.njit
def job_shop(order: Array) -> float:
    """Each appearance of a job starts its next operation as soon as it can."""
    done, job_free, machine_free = np.zeros(JOBS, np.int64), np.zeros(JOBS), np.zeros(MACHINES)
    for job in order % JOBS:
        machine = ROUTES[job, done[job]]
        end = max(job_free[job], machine_free[machine]) + TIMES[job, done[job]]
        job_free[job] = machine_free[machine] = end
        done[job] += 1
    return job_free.max()


PROBLEMS: dict[str, tuple[Callable[..., float], Any]] = {
    "Rosenbrock, 10 genes": (rosenbrock, ef.Real(-5, 5, size=10)),
    "rotated ellipsoid, 20": (ellipsoid, ef.Real(-5, 5, size=20)),
    "Rastrigin, 30": (rastrigin, ef.Real(-5, 5, size=30)),
    "routing, 60 stops": (routing, ef.Permutation(60)),
    "job shop, 15 × 10": (job_shop, ef.Permutation(JOBS * MACHINES)),
}


def rows() -> Iterator[list[object]]:
    for label, keys in HABITS.items():
        runs = ([ef.minimize(*task, seed=seed, **keys) for seed in range(1, 6)] for task in PROBLEMS.values())
        yield [label, *(f"{statistics.median(run.best_value for run in each):.4g}" for each in runs)]


if __name__ == "__main__":
    print_table("The same budget, written in several ways", ["keys", *PROBLEMS], rows())
