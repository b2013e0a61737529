"""Labels and counts as black boxes, by default settings, beside an annealer that is tuned for each problem.

The annealer changes one gene or exchanges two. Its temperatures, and its price for violations, are the best
of a grid, as judged on other seeds. Figures are medians; a run without a feasible genome counts as infinite.

    python -m benchmarks.labels [--seeds 5] [--solvers Integer ...] [colouring ...]
"""

import argparse
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np

import evoframe as ef
from benchmarks.label_problems import COUNTS, COUNTS_HELD_OUT, LABELS, LABELS_HELD_OUT, Task, unconstrained
from benchmarks.measure import print_table
from evoframe.compute.arrays import Array, Floats

TUNING_SEEDS = (101, 102, 103)


def evoframe(task: Task, genome: Any, seed: int, **keys: Any) -> float:
    if task.constraints is not unconstrained:
        keys["constraints"] = lambda batch: np.array([task.constraints(x, task.data) for x in batch])
    keys = {"vectorized": True, "stop": {"evaluations": task.evaluations}, "seed": seed} | keys
    result = ef.minimize(lambda batch: [task.cost(x, task.data) for x in batch], genome, **keys)
    return float(result.best_value) if result.feasible else np.inf


@numba.njit
def walk(cost: Any, constraints: Any, data: Any, x: Array, values: int, heat: Floats, price: float) -> float:
    """One evaluation at each temperature."""
    energy = least = np.inf
    for temperature in heat:
        trial = x.copy()
        while (trial == x).all():
            one, other = np.random.randint(len(x)), np.random.randint(len(x))  # noqa: NPY002
            if np.random.random() < 0.5:  # noqa: NPY002
                trial[one] = np.random.randint(values)  # noqa: NPY002
            else:
                trial[one], trial[other] = x[other], x[one]
        value, violation = cost(trial, data), np.maximum(constraints(trial, data), 0).sum()
        least = least if violation else min(least, value)
        if value + price * violation <= energy + temperature * np.random.exponential():  # noqa: NPY002
            x, energy = trial, value + price * violation
    return least


@numba.njit
def seed_numba(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002


def annealer(task: Task, seeds: range) -> list[float]:
    def run(seed: int, hot: float, cooling: float, price: float) -> float:
        seed_numba(seed)
        start = np.random.default_rng(seed).integers(task.values, size=task.genes)
        heat = np.geomspace(hot, hot / cooling, task.evaluations)
        return walk(task.cost, task.constraints, task.data, start, task.values, heat, price)

    prices = [0.0] if task.constraints is unconstrained else [1.0, 3.0, 10.0, 100.0]
    grid = itertools.product(np.geomspace(0.1, 100, 10), (2, 5, 30), prices)
    tuned = min(grid, key=lambda settings: sum(run(seed, *settings) for seed in TUNING_SEEDS))
    return [run(seed, *tuned) for seed in seeds]


SOLVERS: dict[str, Callable[[Task, range], list[float]]] = {
    "Integer": lambda task, seeds: [
        evoframe(task, ef.Integer(0, task.values - 1, size=task.genes), seed) for seed in seeds
    ],
    "Categorical": lambda task, seeds: [
        evoframe(task, ef.Categorical(range(task.values), size=task.genes), seed) for seed in seeds
    ],
    "annealer": annealer,
}


def rows(tasks: dict[str, Callable[[], Task]], options: argparse.Namespace) -> Iterator[list[object]]:
    for name, make in tasks.items():
        task, seeds = make(), range(1, options.seeds + 1)
        medians = [_summary(SOLVERS[each](task, seeds)) for each in options.solvers]
        yield [name, task.evaluations, *medians, f"{task.optimum():.5g}" if task.optimum else ""]


def _summary(values: list[float]) -> str:
    failures = values.count(np.inf)
    return f"{np.median(values):.5g}" + (f" ({failures} infeasible)" if failures else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--solvers", nargs="+", choices=list(SOLVERS), default=list(SOLVERS))
    options = parser.parse_args()
    for title, tasks in (
        ("Labels", LABELS),
        ("Labels, held out", LABELS_HELD_OUT),
        ("Counts", COUNTS),
        ("Counts, held out", COUNTS_HELD_OUT),
    ):
        if chosen := {name: make for name, make in tasks.items() if name in (options.problems or tasks)}:
            print_table(title, ["problem", "evaluations", *options.solvers, "optimum"], rows(chosen, options))


if __name__ == "__main__":
    main()
