"""Permutations as black boxes, by default settings, beside iterated local search and the textbook GA.

Iterated local search is told which move suits the problem; it descends by first improvement, and then makes
4 random moves from its best. The GA is evoframe's single recipe. The QAP files are QAPLIB's, in the folder
`qap` under EVOFRAME_INSTANCES. Where no best value is published, gaps are from the best of the row's runs.

    python -m benchmarks.permutations [--seeds 5] [--evaluations 200000] [--solvers default ...] [nug30 ...]
"""

import argparse
import os
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Array, Floats

SWAP, INSERTION, INVERSION = range(3)


class Task(NamedTuple):
    cost: Callable[[Array, Floats], float]  # compiled, of an order and the data
    data: Floats
    items: int
    move: int
    best_known: float | None = None


@numba.njit(nogil=True)
def assignment_cost(order: Array, matrices: Floats) -> float:
    total = 0.0
    for one in range(len(order)):
        for other in range(len(order)):
            total += matrices[0, one, other] * matrices[1, order[one], order[other]]
    return total


@numba.njit
def makespan(order: Array, times: Floats) -> float:
    ends = np.zeros(times.shape[1])
    for job in order:
        end = 0.0
        for machine in range(len(ends)):
            end = ends[machine] = max(end, ends[machine]) + times[job, machine]
    return float(ends[-1])


@numba.njit(nogil=True)
def tour_length(order: Array, distances: Floats) -> float:
    total = 0.0
    for place in range(len(order)):
        total += distances[order[place - 1], order[place]]
    return total


@numba.njit
def backward_weight(order: Array, weights: Floats) -> float:
    total = 0.0
    for later in range(len(order)):
        for earlier in range(later):
            total += weights[order[later], order[earlier]]
    return total


@numba.njit
def weighted_tardiness(order: Array, jobs: Floats) -> float:
    total = now = 0.0
    for job in order:
        now += jobs[job, 0]
        total += jobs[job, 1] * max(0.0, now - jobs[job, 2])
    return total


def qaplib(name: str, best_known: float) -> Task:
    numbers = np.array((Path(os.environ["EVOFRAME_INSTANCES"]) / "qap" / name).read_text().split(), float)
    items = int(numbers[0])
    return Task(assignment_cost, numbers[1:].reshape(2, items, items), items, SWAP, best_known)


def flow_shop(seed: int, jobs: int, machines: int, best_known: float | None = None) -> Task:
    """By Taillard's generator (1993)."""
    times = [1 + 99 * (seed := 16807 * seed % (2**31 - 1)) // (2**31 - 1) for _ in range(jobs * machines)]
    return Task(
        makespan, np.reshape(times, (machines, jobs)).T.astype(float, "C"), jobs, INSERTION, best_known
    )


def distances_on_a_plane(items: int) -> Floats:
    points = np.random.default_rng(items).random((items, 2))
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def random_weights(items: int) -> Floats:
    weights = np.random.default_rng(items).integers(0, 100, (items, items)).astype(float)
    return weights - np.minimum(weights, weights.T)


def due_jobs(items: int) -> Floats:
    return np.random.default_rng(items).integers([1, 1, 5 * items], [100, 10, 35 * items], (items, 3)) * 1.0


PUBLISHED: dict[str, Callable[[], Task]] = {
    "nug30": lambda: qaplib("nug30.txt", 6124),
    "tai30a": lambda: qaplib("tai30a.txt", 1818146),
    "tai30b": lambda: qaplib("tai30b.txt", 637117113),
    "flow21": lambda: flow_shop(479340445, 20, 20, 2297),
    "flow41": lambda: flow_shop(1958948863, 50, 10, 2991),
    "flow51": lambda: flow_shop(1539989115, 50, 20, 3850),
}
ALSO_TUNED: dict[str, Callable[[], Task]] = {
    "tour100": lambda: Task(tour_length, distances_on_a_plane(100), 100, INVERSION),
    "ordering50": lambda: Task(backward_weight, random_weights(50), 50, INSERTION),
}
HELD_OUT: dict[str, Callable[[], Task]] = {
    "assignment45": lambda: Task(
        assignment_cost, np.stack([distances_on_a_plane(45), random_weights(45) ** 3]), 45, SWAP
    ),
    "flow100": lambda: flow_shop(12345, 100, 10),
    "tour50": lambda: Task(tour_length, distances_on_a_plane(50), 50, INVERSION),
    "tour250": lambda: Task(tour_length, distances_on_a_plane(250), 250, INVERSION),
    "one_way_tour40": lambda: Task(tour_length, np.random.default_rng(1).random((40, 40)), 40, INSERTION),
    "ordering100": lambda: Task(backward_weight, random_weights(100), 100, INSERTION),
    "tardiness80": lambda: Task(weighted_tardiness, due_jobs(80), 80, SWAP),
}


@numba.njit
def costs(cost: Any, orders: Array, data: Floats) -> Floats:
    return np.array([cost(order, data) for order in orders])


def evoframe(task: Task, evaluations: int, seed: int, **keys: Any) -> float:
    keys |= {"vectorized": True, "stop": {"evaluations": evaluations}, "seed": seed}
    return float(
        ef.minimize(lambda x: costs(task.cost, x, task.data), ef.Permutation(task.items), **keys).best_value
    )


@numba.njit
def moved(order: Array, move: int, pair: int) -> Array:
    one, other = divmod(pair, len(order))
    order, step = order.copy(), 1 if other > one else -1
    if move == SWAP:
        swaps = [(one, other)]
    elif move == INSERTION:
        swaps = [(place, place + step) for place in range(one, other, step)]
    else:
        swaps = [
            (one + step * inward, other - step * inward) for inward in range((abs(other - one) + 1) // 2)
        ]
    for left, right in swaps:
        order[left], order[right] = order[right], order[left]
    return order


@numba.njit
def iterated_search(cost: Any, data: Floats, order: Array, move: int, pairs: Array, picks: Array) -> float:
    """One evaluation for each of the random `picks`. A descent ends after a round of pairs without gain."""
    value = least = cost(order, data)
    best, failures = order, 0
    for spent in range(len(picks)):
        if failures < len(pairs):
            trial = moved(order, move, pairs[spent % len(pairs)])
        else:
            trial, value = best, np.inf
            for kick in range(4):
                trial = moved(trial, move, pairs[picks[spent - kick]])
        trial_value = cost(trial, data)
        failures = 0 if trial_value < value else failures + 1
        if trial_value <= value:
            order, value = trial, trial_value
        if value <= least:
            best, least = order, value
    return float(least)


def local_search(task: Task, evaluations: int, seed: int) -> float:
    rng, one, other = np.random.default_rng(seed), *np.indices((task.items, task.items))
    pairs = rng.permutation(np.flatnonzero(one != other if task.move == INSERTION else one < other))
    picks = rng.integers(len(pairs), size=evaluations - 1)
    return iterated_search(task.cost, task.data, rng.permutation(task.items), task.move, pairs, picks)


SOLVERS: dict[str, Callable[[Task, int, int], float]] = {
    "default": evoframe,
    "ILS": local_search,
    "GA": lambda *arguments: evoframe(*arguments, portfolio="none"),
}


def rows(tasks: dict[str, Callable[[], Task]], options: argparse.Namespace) -> Iterator[list[object]]:
    table = []
    for name, make in tasks.items():
        task, seeds = make(), range(1, options.seeds + 1)
        budget = options.per_item * task.items if options.per_item else options.evaluations
        values = np.array([[SOLVERS[each](task, budget, seed) for seed in seeds] for each in options.solvers])
        table.append(100 * (values.mean(axis=1) / (task.best_known or values.min()) - 1))
        yield [name, *table[-1].tolist()]
    yield ["mean", *map(statistics.fmean, zip(*table, strict=True))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=200_000)
    parser.add_argument("--per-item", type=int, help="evaluations for each item, in place of a fixed number")
    parser.add_argument("--solvers", nargs="+", choices=list(SOLVERS), default=list(SOLVERS))
    options = parser.parse_args()
    for title, tasks in (
        ("Published", PUBLISHED),
        ("Also used in tuning", ALSO_TUNED),
        ("Held out", HELD_OUT),
    ):
        if chosen := {name: make for name, make in tasks.items() if name in (options.problems or tasks)}:
            print_table(
                f"{title}: percent above the best", ["problem", *options.solvers], rows(chosen, options)
            )


if __name__ == "__main__":
    main()
