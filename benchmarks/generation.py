"""The time of one generation beside genoxide, pymoo, PyGAD and DEAP, and how time and memory grow."""

import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import TYPE_CHECKING, Any

import numpy as np

import evoframe as ef
from benchmarks.measure import best_seconds, print_table
from benchmarks.report import report
from evoframe.compute.arrays import Array

if TYPE_CHECKING:
    from benchmarks.peers import Task

PLAIN_GA = {
    "selection": {"name": "tournament", "size": 2},
    "survival": "generational",
    "threads": 1,
    "seed": 1,
}
ON_BITS = {"crossover": {"name": "two_point", "rate": 1}, "mutation": "flip"}
ON_REALS = {"crossover": {"name": "sbx", "rate": 1, "eta": 15}, "mutation": {"name": "polynomial", "eta": 20}}
GENERATIONS = 100
TURNS = 7


def negated_rastrigin(x: Array) -> Array:
    return -(x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def run_onemax(population: int, generations: int, bits: int = 1000) -> ef.Result:
    problem = {"name": "onemax", "size": bits}
    return ef.run(
        {"problem": problem}, population=population, stop={"generations": generations}, **PLAIN_GA, **ON_BITS
    )


def our_seconds(task: "Task", population: int, generations: int, given_as: str = "int64") -> float:
    """The search of a whole run, with its first population."""
    keys = PLAIN_GA | {
        "population": population,
        "stop": {"generations": generations},
        "vectorized": task.vectorized,
    }
    if task.reach is None:
        return ef.maximize(
            task.objective, ef.Binary(task.genes, given_as=given_as), **keys, **ON_BITS
        ).seconds
    return ef.maximize(
        task.objective, ef.Real(-task.reach, task.reach, task.genes), **keys, **ON_REALS
    ).seconds


def peer_milliseconds(run: Callable[[int, Callable[[], None]], None], generations: int) -> float:
    """The median gap between the ends of two generations, so that the set-up is not counted."""
    marks: list[float] = []
    run(generations, lambda: marks.append(time.perf_counter()))
    return 1e3 * statistics.median(later - sooner for sooner, later in itertools.pairwise(marks))


def best_in_turns(timers: Sequence[Callable[[], float]], turns: int = TURNS) -> list[float]:
    """Each timer's least result. Taking turns keeps a busy spell of the machine from falling on one side."""
    return np.min([[timer() for timer in timers] for _ in range(turns)], axis=0).tolist()


def beside_peers() -> Iterator[list[Any]]:
    """Everyone gets the same Python objective."""
    from benchmarks.peers import (  # not in the process whose memory counts
        PYTHON_PEERS,
        Task,
        genoxide_seconds,
    )

    tasks = {
        "1000 bits, `x.sum(1)` on the batch": Task(lambda x: x.sum(1), 1000, None, vectorized=True),
        "1000 bits, `x.sum()` on each": Task(lambda x: x.sum(), 1000, None, vectorized=False),
        "30 reals, Rastrigin on the batch": Task(negated_rastrigin, 30, 5.12, vectorized=True),
        "30 reals, `x @ x` on each": Task(lambda x: x @ x, 30, 5.12, vectorized=False),
    }
    for (title, task), population in itertools.product(tasks.items(), (100, 1000)):
        runs = [genoxide_seconds, our_seconds] + [partial(our_seconds, given_as="bool")] * (
            task.reach is None
        )
        seconds = best_in_turns([partial(run, task, population, GENERATIONS) for run in runs])
        theirs, *ours = (1e3 * each / GENERATIONS for each in seconds)
        cells = [f"{each:.3g} ({theirs / each:.2f}×)" for each in ours] + [""] * (2 - len(ours))
        others = ""
        if task.vectorized:
            timers = [
                partial(peer_milliseconds, partial(peer, task, population), 5)
                for peer in PYTHON_PEERS.values()
            ]
            least, name = min(zip(best_in_turns(timers, 2), PYTHON_PEERS, strict=True))
            others = f"{least:.3g}, {name}"
        yield [title, population, theirs, *cells, others]


def fixed_cost() -> Iterator[list[Any]]:
    """A tiny population, and an objective that only notes the time. A low quantile leaves out pauses."""
    marks: list[float] = []
    values = np.random.default_rng(1).random(10_000)

    def noting(genomes: Array) -> Array:
        marks.append(time.perf_counter())
        return values[len(marks) : len(marks) + len(genomes)]

    keys = PLAIN_GA | ON_BITS | {"population": 10, "stop": {"generations": 6000}}
    ef.maximize(noting, ef.Binary(32), vectorized=True, **keys)
    yield ["10 members of 32 bits", 1e3 * float(np.quantile(np.diff(marks), 0.02))]


def copy_milliseconds(rows: int, bits: int) -> float:
    """numpy gathering a population's rows at random, which every GA must do at least once a generation."""
    genomes, pool = np.ones((rows, bits), np.int8), np.random.default_rng(1).integers(rows, size=rows)
    return 1e3 * best_seconds(lambda: genomes.take(pool, axis=0), rounds=4)


def growth() -> Iterator[list[Any]]:
    """A step out of one of the processor's caches costs more than tenfold, as the plain copy shows."""
    steps = [(1000, 1000), (10_000, 1000), (100_000, 1000), (1000, 10_000), (1000, 100_000)]
    ours = best_in_turns(
        [lambda rows=rows, bits=bits: 100 * run_onemax(rows, 10, bits).seconds for rows, bits in steps], 3
    )
    copies = best_in_turns([partial(copy_milliseconds, *step) for step in steps], 3)
    for before, now in ((0, 1), (1, 2), (0, 3), (3, 4)):
        yield [*steps[now], ours[now], ours[now] / ours[before], copies[now] / copies[before]]


def peak_megabytes() -> float:
    """The peak resident size of this process after a large run."""
    import resource  # not on Windows
    import sys

    run_onemax(100_000, 10)
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def traced_peak(generations: int) -> int:
    tracemalloc.start()
    run_onemax(100, generations)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory() -> Iterator[list[Any]]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        peak = fresh.submit(peak_megabytes).result()
    yield ["whole process, 100,000 × 1000 bits (MB)", peak]
    run_onemax(100, 1)
    each = (traced_peak(3000) - traced_peak(1000)) / 2000
    yield ["growth with each generation (bytes)", each]


_PEERS = ["work", "population", "genoxide", "evoframe", "with `given_as: bool`", "best of pymoo, PyGAD, DEAP"]
_GROWTH = ["population", "bits", "ms a generation", "× a tenth of the size", "the same for a plain copy"]
# Memory comes first, because on Linux a child's peak starts from the size of its parent.
TABLES = {
    "memory": lambda: print_table("Memory", ["measure", "evoframe"], memory()),
    "peers": lambda: print_table("Milliseconds a generation, one thread", _PEERS, beside_peers()),
    "fixed": lambda: print_table("The fixed cost of a generation", ["work", "ms"], fixed_cost()),
    "growth": lambda: print_table(
        "OneMax, ten times larger at each step from 1000 × 1000", _GROWTH, growth()
    ),
}

if __name__ == "__main__":
    report(__doc__, TABLES)
