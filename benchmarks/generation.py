"""The time of one generation beside pymoo, PyGAD and DEAP, and how time and memory grow."""

import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import evoframe as ef
from benchmarks.measure import best_seconds, print_table
from evoframe.compute.arrays import Array

PLAIN_GA = {
    "selection": {"name": "tournament", "size": 2},
    "survival": "generational",
    "threads": 1,
    "seed": 1,
}
ON_BITS = {"crossover": {"name": "two_point", "rate": 0.9}, "mutation": "flip"}
ON_REALS = {
    "crossover": {"name": "sbx", "rate": 0.9, "eta": 15},
    "mutation": {"name": "polynomial", "eta": 20},
}
# Early generations are the dearest: later, parents agree on many genes and there is less to do.
GENERATIONS = 30
TURNS = 4


def negated_rastrigin(x: Array) -> Array:
    return -(x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def run_onemax(population: int, generations: int, bits: int = 1000) -> ef.Result:
    problem = {"name": "onemax", "size": bits}
    return ef.run(
        {"problem": problem}, population=population, stop={"generations": generations}, **PLAIN_GA, **ON_BITS
    )


def run_rastrigin(population: int, generations: int) -> ef.Result:
    settings = {"population": population, "stop": {"generations": generations}, **PLAIN_GA, **ON_REALS}
    return ef.maximize(negated_rastrigin, ef.Real(-5.12, 5.12, size=30), vectorized=True, **settings)


def our_milliseconds(
    run: Callable[[int], ef.Result], generations: int = GENERATIONS, repeats: int = 9
) -> float:
    """The median over whole runs, with the first population counted against us."""
    run(1)
    return 1e3 * statistics.median(run(generations).seconds for _ in range(repeats)) / generations


def peer_milliseconds(run: Callable[[int, Callable[[], None]], None], generations: int) -> float:
    """The median gap between the ends of two generations, so that the set-up is not counted."""
    marks: list[float] = []
    run(generations, lambda: marks.append(time.perf_counter()))
    return 1e3 * statistics.median(later - sooner for sooner, later in itertools.pairwise(marks))


def best_in_turns(timers: Sequence[Callable[[], float]]) -> list[float]:
    """Each timer's least result. Taking turns keeps a busy spell of the machine from falling on one side."""
    return np.min([[timer() for timer in timers] for _ in range(TURNS)], axis=0).tolist()


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def beside_peers() -> Iterator[list[Any]]:
    from benchmarks.peers import PEERS, Task  # here, to keep them out of the process whose memory is measured

    onemax = ("OneMax, 1000 bits", run_onemax, Task(lambda x: x.sum(axis=1), 1000, None))
    rastrigin = ("Rastrigin, 30 reals", run_rastrigin, Task(negated_rastrigin, 30, 5.12))
    cases = [(*onemax, 1000, 150), (*rastrigin, 1000, 25), (*onemax, 100, 10), (*rastrigin, 100, 10)]
    for title, run, task, population, target in cases:
        generations = 5 if population == 1000 else GENERATIONS
        timers = [partial(our_milliseconds, partial(run, population))]
        timers += [
            partial(peer_milliseconds, partial(peer, task, population), generations)
            for peer in PEERS.values()
        ]
        ours, *theirs = best_in_turns(timers)
        ratio = min(theirs) / ours
        yield [title, population, ours, *theirs, ratio, target, verdict(ratio >= target)]


def copy_milliseconds(rows: int, bits: int) -> float:
    """numpy gathering a population's rows at random, which every GA must do at least once a generation."""
    genomes, pool = np.ones((rows, bits), np.int8), np.random.default_rng(1).integers(rows, size=rows)
    return 1e3 * best_seconds(lambda: genomes.take(pool, axis=0), repeats=2)


def growth() -> Iterator[list[Any]]:
    """A step out of one of the processor's caches is dearer than tenfold, as the plain copy shows."""
    steps = [(1000, 1000), (10_000, 1000), (100_000, 1000), (1000, 10_000), (1000, 100_000)]
    timers = [partial(our_milliseconds, partial(run_onemax, rows, bits=bits), 10, 1) for rows, bits in steps]
    ours, copies = best_in_turns(timers), best_in_turns([partial(copy_milliseconds, *step) for step in steps])
    for before, now in ((0, 1), (1, 2), (0, 3), (3, 4)):
        ratio, target = ours[now] / ours[before], "about 10 (at most 15)"
        yield [*steps[now], ours[now], ratio, copies[now] / copies[before], target, verdict(ratio <= 15)]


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
    yield ["whole process, 100,000 × 1000 bits (MB)", peak, "under 1000", verdict(peak < 1000)]
    run_onemax(100, 1)
    each = (traced_peak(3000) - traced_peak(1000)) / 2000
    yield ["growth with each generation (bytes)", each, "a history row (under 300)", verdict(each < 300)]


def main() -> None:
    # Memory comes first, because on Linux a child's peak starts from the size of its parent.
    print_table("Memory", ["measure", "evoframe", "target", ""], memory())
    columns = ["work", "population", "evoframe", "pymoo", "PyGAD", "DEAP", "× the fastest peer", "target", ""]
    print_table("Milliseconds per generation, one thread", columns, beside_peers())
    columns = [
        "population",
        "bits",
        "ms per generation",
        "× a tenth of the size",
        "the same for a plain copy",
        "target",
        "",
    ]
    print_table("OneMax, ten times larger at each step from 1000 × 1000", columns, growth())


if __name__ == "__main__":
    main()
