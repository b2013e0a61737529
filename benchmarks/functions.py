"""Test functions of real genes: the default beside the single recipe, and its cost on many genes."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from benchmarks.report import report
from evoframe.compute.arrays import Array
from evoframe.compute.threads import Threads
from evoframe.problems.functions.continuous import Ackley, Continuous, Griewank, Rastrigin, Rosenbrock, Sphere

SEEDS = range(5)
SIZES = ((10, 1000), (10, 5000), (30, 20_000))  # genes and evaluations
SEARCHES: dict[str, dict[str, Any]] = {"default": {}, "single recipe": {"portfolio": "none"}}


class Task(NamedTuple):
    objective: Callable[[Array], Array]
    genes: int
    reach: float


def built_in(kind: type[Continuous], genes: int, seed: int) -> Task:
    formula, threads = kind(size=genes, shift_seed=seed).build(), Threads()
    return Task(lambda x: formula.evaluate(x, threads), genes, kind.reach)


def unseen(function: Callable[[Array], Array], turned: bool, genes: int, seed: int) -> Task:
    """The function on ±5 with its optimum moved and, if `turned`, its axes rotated at random."""
    rng = np.random.default_rng(seed).spawn(1)[0]
    optimum = rng.uniform(-4, 4, genes)
    axes = np.linalg.qr(rng.normal(size=(genes, genes)))[0] if turned else np.eye(genes)
    return Task(lambda x: function((x - optimum) @ axes), genes, 5.0)


def ellipsoid(x: Array) -> Array:
    return (x * x) @ np.logspace(0, 4, x.shape[1])


def rastrigin(x: Array) -> Array:
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def zakharov(x: Array) -> Array:
    slope = x @ np.arange(1, x.shape[1] + 1) / 2
    return (x * x).sum(axis=1) + slope**2 + slope**4


def alpine(x: Array) -> Array:
    return np.abs(x * np.sin(x) + 0.1 * x).sum(axis=1)


def salomon(x: Array) -> Array:
    radius = 20 * np.linalg.norm(x, axis=1)
    return 1 - np.cos(2 * np.pi * radius) + 0.1 * radius


BUILT_IN = {kind.name: partial(built_in, kind) for kind in (Sphere, Rastrigin, Rosenbrock, Ackley, Griewank)}
UNSEEN = {  # these played no part in choosing the defaults
    "rotated ellipsoid": partial(unseen, ellipsoid, True),
    "rotated rastrigin": partial(unseen, rastrigin, True),
    "zakharov": partial(unseen, zakharov, False),
    "alpine": partial(unseen, alpine, False),
    "salomon": partial(unseen, salomon, False),
}


def solved(task: Task, evaluations: int | None, seed: int, **settings: Any) -> ef.Result:
    genome = ef.Real(-task.reach, task.reach, size=task.genes)
    stop = {"evaluations": evaluations}
    return ef.minimize(task.objective, genome, vectorized=True, stop=stop, seed=seed, threads=1, **settings)


def print_values(title: str, tasks: dict[str, Callable[[int, int], Task]]) -> None:
    def median(name: str, genes: int, evaluations: int, settings: dict[str, Any]) -> float:
        runs = [solved(tasks[name](genes, seed), evaluations, seed, **settings) for seed in SEEDS]
        return float(np.median([run.best_value for run in runs]))

    rows = (
        [name, *size, *(median(name, *size, settings) for settings in SEARCHES.values())]
        for size in SIZES
        for name in tasks
    )
    columns = ["function", "genes", "evaluations", *SEARCHES]
    print_table(f"{title}, shifted optima: median best of {len(SEEDS)} seeds", columns, rows)


def without_stop() -> Iterator[list[Any]]:
    for name, genes in (("sphere", 2), ("sphere", 10), ("rosenbrock", 10), ("rastrigin", 10)):
        runs = [solved(BUILT_IN[name](genes, seed), None, seed) for seed in SEEDS]
        yield [
            name,
            genes,
            max(run.best_value for run in runs),
            int(np.median([run.evaluations for run in runs])),
        ]


def many_genes() -> Iterator[list[Any]]:
    solved(BUILT_IN["sphere"](3, 0), 2000, 0)  # to load the kernels
    for genes in (100, 200, 1000, 10_000):
        task, began = BUILT_IN["sphere"](genes, 0), time.process_time()
        evaluations = solved(task, 5000, 0).evaluations
        microseconds = 1e6 * (time.process_time() - began) / evaluations
        tracemalloc.start()
        solved(task, 5000, 0)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield [genes, microseconds, megabytes]


TABLES: dict[str, Callable[[], None]] = {
    "built-in": lambda: print_values("The built-in functions", BUILT_IN),
    "unseen": lambda: print_values("Functions that played no part in tuning", UNSEEN),
    "no-stop": lambda: print_table(
        f"Without `stop`, {len(SEEDS)} seeds",
        ["function", "genes", "worst value", "median evaluations"],
        without_stop(),
    ),
    "many-genes": lambda: print_table(
        "The sphere, 5000 evaluations",
        ["genes", "µs an evaluation, in all", "MB allocated at the peak"],
        many_genes(),
    ),
}

if __name__ == "__main__":
    report(__doc__, TABLES)
