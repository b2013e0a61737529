"""Problems with several objectives, as users write them. All are minimised, a batch at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.problems import get_problem
from scipy.spatial.distance import cdist

import evoframe as ef
from evoframe.compute.arrays import Array, Floats


class FrontProblem(NamedTuple):
    genome: Any
    objectives: int
    values: Callable[[Array], Floats]
    evaluations: int
    constraints: Callable[[Array], Floats] | None = None


def tours(cities: int = 50, objectives: int = 2, seed: int = 1) -> FrontProblem:
    """The lengths of one tour on several maps."""
    maps = np.random.default_rng(seed).random((objectives, cities, 2))
    distances = np.stack([cdist(places, places) for places in maps], axis=2)
    return FrontProblem(
        ef.Permutation(cities), objectives, lambda x: distances[x, np.roll(x, 1, axis=1)].sum(axis=1), 25_000
    )


def knapsacks(items: int = 250, objectives: int = 2, seed: int = 1) -> FrontProblem:
    """A profit and a capacity for each objective (Zitzler and Thiele, 1999)."""
    profits, weights = np.random.default_rng(seed).integers(10, 101, (2, items, objectives)).astype(float)
    capacities = weights.sum(axis=0) / 2
    return FrontProblem(
        ef.Binary(items), objectives, lambda x: -(x @ profits), 25_000, lambda x: x @ weights - capacities
    )


def features(count: int = 500, useful: int = 15) -> FrontProblem:
    """The error against the number of features. A useful one lowers the error, and any other raises it."""
    rng = np.random.default_rng(1)
    effects = np.full(count, 0.0005)
    gains = rng.uniform(0.2, 1, useful)
    effects[rng.choice(count, useful, replace=False)] = -gains / gains.sum()
    return FrontProblem(ef.Binary(count), 2, lambda x: np.c_[1 + x @ effects, x.sum(axis=1)], 25_000)


def flow_shop(jobs: int = 30, machines: int = 8) -> FrontProblem:
    """The makespan against the total tardiness."""
    rng = np.random.default_rng(2)
    times = rng.integers(1, 100, (jobs, machines))
    due = rng.uniform(0.3, 1, jobs) * 50 * (jobs + machines)

    def values(orders: Array) -> Floats:
        ends = np.zeros(orders.shape)
        for machine in range(machines):
            own = times[orders, machine]
            busy = own.cumsum(axis=1)
            ends = busy + np.maximum.accumulate(ends - busy + own, axis=1)
        return np.c_[ends[:, -1], np.maximum(ends - due[orders], 0).sum(axis=1)]

    return FrontProblem(ef.Permutation(jobs), 2, values, 25_000)


def landscapes(bits: int = 80, neighbours: int = 3) -> FrontProblem:
    """Two NK landscapes."""
    rng = np.random.default_rng(3)
    tables = rng.random((2, bits, 2 ** (neighbours + 1)))
    inputs = np.dstack([np.tile(np.arange(bits), (2, 1)), rng.integers(bits, size=(2, bits, neighbours))])

    def values(x: Array) -> Floats:
        codes = x[:, inputs] @ 2 ** np.arange(neighbours + 1)
        return np.asarray(-tables[np.arange(2)[:, None], np.arange(bits), codes].mean(axis=2))

    return FrontProblem(ef.Binary(bits), 2, values, 25_000)


def assignment(jobs: int = 60, workers: int = 6) -> FrontProblem:
    """The cost of giving each job to a worker, against the longest working time."""
    costs, times = np.random.default_rng(4).integers(5, 50, (2, jobs, workers))

    def values(x: Array) -> Floats:
        loads = ((x[:, :, None] == np.arange(workers)) * times).sum(axis=1)
        return np.c_[costs[np.arange(jobs), x].sum(axis=1), loads.max(axis=1)].astype(float)

    return FrontProblem(ef.Integer(0, workers - 1, size=jobs), 2, values, 25_000)


def bowls(evaluations: int, genes: int = 5) -> FrontProblem:
    return FrontProblem(
        ef.Real(-5, 5, size=genes), 2, lambda x: np.c_[(x**2).sum(1), ((x - 2) ** 2).sum(1)], evaluations
    )


def valleys(genes: int = 10) -> FrontProblem:
    """Two ellipsoids of condition 10,000, each rotated in its own way."""
    rng = np.random.default_rng(5)
    shapes = np.linalg.qr(rng.normal(size=(2, genes, genes)))[0] * np.geomspace(1, 100, genes)
    centres = rng.uniform(-3, 3, (2, 1, genes))
    return FrontProblem(
        ef.Real(-5, 5, size=genes), 2, lambda x: (((x - centres) @ shapes) ** 2).sum(axis=2).T ** 0.5, 15_000
    )


def from_pymoo(name: str) -> FrontProblem:
    problem = get_problem(name, *[5] * name.startswith("dascmop"))  # of its 16 difficulties

    def part(letter: str) -> Callable[[Array], Floats]:
        return lambda x: np.asarray(problem.evaluate(x, return_values_of=[letter]))

    genome = ef.Real(problem.xl.tolist(), problem.xu.tolist())
    return FrontProblem(genome, problem.n_obj, part("F"), 15_000, part("G") if problem.n_ieq_constr else None)
