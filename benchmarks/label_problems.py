"""Problems whose genes are whole numbers from 0: labels in some, and counts in others. All are minimised."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import optimize

from evoframe.compute.arrays import Array, Floats

OFF, EARLY, LATE, NIGHT = range(4)


@numba.njit
def unconstrained(x: Array, data: Any) -> Floats:
    return np.empty(0)


class Task(NamedTuple):
    cost: Callable[[Array, Any], float]  # compiled, of a genome and the data
    data: Any
    genes: int
    values: int
    evaluations: int
    constraints: Callable[[Array, Any], Floats] = unconstrained  # compiled too; each must be at most 0
    optimum: Callable[[], float] | None = None


@numba.njit
def conflicts(colours: Array, edges: Array) -> float:
    total = 0
    for edge in range(len(edges)):
        total += colours[edges[edge, 0]] == colours[edges[edge, 1]]
    return float(total)


def colouring(nodes: int, colours: int, chance: float, evaluations: int, seed: int) -> Task:
    """Only nodes of different planted colours are joined."""
    rng = np.random.default_rng(seed)
    planted = rng.permutation(nodes) % colours
    edges = np.argwhere(np.triu((planted[:, None] != planted) & (rng.random((nodes, nodes)) < chance)))
    return Task(conflicts, np.ascontiguousarray(edges), nodes, colours, evaluations, optimum=lambda: 0)


@numba.njit
def overflow(bins: Array, sizes: Floats) -> float:
    return float(np.maximum(np.bincount(bins, sizes) - 150, 0).sum())


def bins(items: int, evaluations: int, seed: int) -> Task:
    """As few bins of 150 as the total allows."""
    sizes = np.random.default_rng(seed).integers(20, 101, items).astype(float)
    return Task(overflow, sizes, items, int(np.ceil(sizes.sum() / 150)), evaluations)


@numba.njit
def chosen_costs(x: Array, data: Any) -> float:
    costs, total = data[0], 0.0
    for gene in range(len(x)):
        total += costs[gene, x[gene]]
    return total


@numba.njit
def broken_rules(x: Array, data: Any) -> Floats:
    """Each shift's cover; and for each person the rests, 5 days in a row at most, and the load."""
    _, cover, days = data
    roster = x.reshape(-1, days)
    missing, personal = np.zeros((days, 4)) + cover, np.zeros((len(roster), 4))
    for person in range(len(roster)):
        load = run = 0
        for day in range(days):
            shift = roster[person, day]
            missing[day, shift] -= 1
            load, run = load + (shift != OFF), run + 1 if shift != OFF else 0
            personal[person, 0] += day > 0 and OFF < shift < roster[person, day - 1]
            personal[person, 1] += run > 5
        personal[person, 2], personal[person, 3] = 4 * days // 7 - load, load - 5 * days // 7
    return np.concatenate((missing[:, EARLY:].flatten(), personal.ravel()))


def roster(people: int, days: int, cover: list[int], evaluations: int, seed: int) -> Task:
    costs = np.random.default_rng(seed).integers(1, 6, (people * days, 4)) * [0.0, 1, 1, 1]
    data = costs, np.array([0.0, *cover]), days
    optimum = functools.partial(_best_roster, costs, cover, days)
    return Task(chosen_costs, data, people * days, 4, evaluations, broken_rules, optimum)


def _best_roster(costs: Floats, cover: list[int], days: int) -> float:
    takes = np.eye(costs.size).reshape(-1, days, 4, costs.size)  # of a person, a day and a shift
    works = takes[:, :, EARLY:].sum(axis=2)
    rules = [
        (takes.sum(axis=2), 1, 1),
        *((takes[:, :, shift].sum(axis=0), cover[shift - 1], np.inf) for shift in (EARLY, LATE, NIGHT)),
        (works.sum(axis=1), 4 * days // 7, 5 * days // 7),
        *((takes[:, :-1, shift] + takes[:, 1:, EARLY:shift].sum(axis=2), 0, 1) for shift in (LATE, NIGHT)),
        *((works[:, day : day + 6].sum(axis=1), 0, 5) for day in range(days - 5)),
    ]
    return _least(costs.ravel(), rules, 1)


def _least(costs: Floats, rules: list[Any], most: int) -> float:
    rows = [optimize.LinearConstraint(table.reshape(-1, len(costs)), *ends) for table, *ends in rules]
    return float(optimize.milp(costs, constraints=rows, integrality=1, bounds=optimize.Bounds(0, most)).fun)


@numba.njit
def penalised_roster(x: Array, data: Any) -> float:
    return float(chosen_costs(x, data) + 20 * np.maximum(broken_rules(x, data), 0).sum())


@numba.njit
def loads(agents: Array, needs: Floats) -> Floats:
    totals = np.zeros(needs.shape[1])
    for job in range(len(agents)):
        totals[agents[job]] += needs[job, agents[job]]
    return totals


@numba.njit
def overloads(agents: Array, data: Any) -> Floats:
    return loads(agents, data[1]) - data[2]  # type: ignore[no-any-return]


def assignment(jobs: int, agents: int, evaluations: int, seed: int) -> Task:
    """Generalised assignment, of Martello and Toth's type C."""
    rng = np.random.default_rng(seed)
    costs, needs = rng.integers(10, 51, (jobs, agents)) * 1.0, rng.integers(5, 26, (jobs, agents)) * 1.0
    room, takes = 0.8 * needs.sum(axis=0) // agents, np.eye(costs.size).reshape(jobs, agents, -1)
    rules = [(takes.sum(axis=1), 1, 1), ((takes * needs[..., None]).sum(axis=0), 0, room)]
    optimum = functools.partial(_least, costs.ravel(), rules, 1)
    return Task(chosen_costs, (costs, needs, room), jobs, agents, evaluations, overloads, optimum)


@numba.njit
def makespan(machines: Array, times: Floats) -> float:
    return float(loads(machines, times).max())


@numba.njit
def unbalanced_cut(parts: Array, edges: Array) -> float:
    sizes = np.bincount(parts)
    return float(len(edges) - conflicts(parts, edges) + 0.3 * (sizes * sizes).sum())


def partition(nodes: int, parts: int, evaluations: int, seed: int) -> Task:
    """Of a geometric graph, with a price on unequal parts."""
    points = np.random.default_rng(seed).random((nodes, 2))
    edges = np.argwhere(np.triu(np.linalg.norm(points[:, None] - points, axis=2) < 1.8 / nodes**0.5, 1))
    return Task(unbalanced_cut, np.ascontiguousarray(edges), nodes, parts, evaluations)


@numba.njit
def strain(slots: Array, shared: Array) -> float:
    """Two exams with common students must not clash, and had better not follow each other closely."""
    total = 0.0
    for pair in range(len(shared)):
        gap = abs(slots[shared[pair, 0]] - slots[shared[pair, 1]])
        total += shared[pair, 2] * (100 if gap == 0 else max(0, 3 - gap))
    return total


def timetable(exams: int, slots: int, evaluations: int, seed: int) -> Task:
    rng = np.random.default_rng(seed)
    pairs = np.argwhere(np.triu(rng.random((exams, exams)) < 0.3, 1))
    shared = np.ascontiguousarray(np.column_stack((pairs, rng.geometric(0.3, len(pairs)))))
    return Task(strain, shared, exams, slots, evaluations)


@numba.njit
def scatter(clusters: Array, points: Floats) -> float:
    sizes, total = np.maximum(np.bincount(clusters), 1), (points * points).sum()
    for axis in range(len(points)):
        total -= (np.bincount(clusters, points[axis]) ** 2 / sizes).sum()
    return float(total)


@numba.njit
def linear_cost(x: Array, data: Any) -> float:
    return float((data[0] * x).sum())


@numba.njit
def linear_excess(x: Array, data: Any) -> Floats:
    return (data[1] * x).sum(axis=1) - data[2]  # type: ignore[no-any-return]


def _programme(costs: Floats, rows: Floats, limits: Floats, values: int, evaluations: int) -> Task:
    optimum = functools.partial(_least, costs, [(rows, -np.inf, limits)], values - 1)
    return Task(linear_cost, (costs, rows, limits), len(costs), values, evaluations, linear_excess, optimum)


def knapsack(items: int, values: int, evaluations: int, seed: int) -> Task:
    """Several copies of each item, under three capacities."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(5, 50, (3, items)) * 1.0
    gains = weights.mean(axis=0).round() + rng.integers(0, 20, items)
    return _programme(-gains, weights, 0.3 * values * weights.sum(axis=1), values, evaluations)


def staffing(values: int, evaluations: int, seed: int) -> Task:
    """How many begin a shift of 8 hours at each hour of the day."""
    rng, hours = np.random.default_rng(seed), np.arange(24)
    demand = (values * (2 + np.sin(hours * np.pi / 12) + 0.5 * rng.random(24))).round()
    covers = (hours[:, None] - hours) % 24 < 8
    return _programme(rng.integers(80, 120, 24) * 1.0, -1.0 * covers, -demand, values, evaluations)


@numba.njit
def squared_error(x: Array, data: Any) -> float:
    return float((((data[0] * x).sum(axis=1) - data[1]) ** 2).sum())


def fit(genes: int, values: int, evaluations: int, seed: int, rows: float = 1.5) -> Task:
    """Least squares in whole numbers."""
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(int(rows * genes), genes))
    data = matrix, matrix @ rng.integers(values, size=genes)
    return Task(squared_error, data, genes, values, evaluations, optimum=lambda: 0)


@numba.njit
def stock_cost(orders: Array, demand: Array) -> float:
    """Each order has a fixed cost, and both stock and backlog cost by the period."""
    stock = np.cumsum(orders - demand)
    return float(25 * (orders > 0).sum() + np.maximum(stock, -6 * stock).sum())


@numba.njit
def roughness(x: Array, signal: Floats) -> float:
    return float(((x - signal) ** 2).sum() + 10 * np.abs(x[1:] - x[:-1]).sum())


def _drawn(seed: int) -> np.random.Generator:
    return np.random.default_rng(seed)


LABELS: dict[str, Callable[[], Task]] = {
    "colouring": lambda: colouring(120, 8, 0.24, 100_000, 1),
    "bins": lambda: bins(60, 100_000, 1),
    "roster": lambda: roster(12, 14, [3, 3, 2], 50_000, 1),
    "penalised_roster": lambda: roster(12, 14, [3, 3, 2], 50_000, 1)._replace(
        cost=penalised_roster, constraints=unconstrained
    ),
    "assignment": lambda: assignment(40, 5, 30_000, 1),
    "partition": lambda: partition(100, 5, 30_000, 1),
}
LABELS_HELD_OUT: dict[str, Callable[[], Task]] = {
    "colouring200": lambda: colouring(200, 5, 0.075, 100_000, 2),
    "bins40": lambda: bins(40, 30_000, 5),
    "roster21": lambda: roster(9, 21, [2, 2, 2], 60_000, 2),
    "timetable": lambda: timetable(80, 18, 50_000, 2),
    "machines": lambda: Task(makespan, _drawn(2).integers(10, 100, (60, 8)) * 1.0, 60, 8, 30_000),
    "clusters": lambda: Task(scatter, _drawn(2).normal(size=(2, 150)), 150, 10, 20_000),
}
COUNTS: dict[str, Callable[[], Task]] = {
    "knapsack": lambda: knapsack(30, 10, 20_000, 1),
    "staffing": lambda: staffing(12, 20_000, 1),
    "fit": lambda: fit(30, 10, 5000, 1),
    "wide_fit": lambda: fit(20, 50, 3000, 1, rows=1),
    "stock": lambda: Task(stock_cost, _drawn(1).integers(2, 15, 24), 24, 41, 20_000),
}
COUNTS_HELD_OUT: dict[str, Callable[[], Task]] = {
    "knapsack60": lambda: knapsack(60, 25, 30_000, 2),
    "wide_staffing": lambda: staffing(60, 20_000, 2),
    "fit60": lambda: fit(60, 5, 10_000, 2, rows=1),
    "fit12": lambda: fit(12, 100, 2000, 2),
    "smoothing": lambda: Task(roughness, 10 + _drawn(2).normal(size=50).cumsum(), 50, 21, 10_000),
}
