"""NSGA-II beside pymoo's, with 100 members each, on four Pareto fronts."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoframe as ef
from benchmarks.measure import print_table

SEEDS = range(15)
FRONTS = {"zdt1": 30, "zdt2": 30, "zdt3": 30, "dtlz2": 12}  # genes
FRONT_GENERATIONS = 200  # of 100 members, the first population included


def our_front(name: str, seed: int) -> Any:
    """Whole generations, because a front may take more than 100 points from one that is cut short."""
    problem = {"name": name, "size": FRONTS[name]}
    return ef.run(
        {"problem": problem}, stop={"generations": FRONT_GENERATIONS - 1}, seed=seed, threads=1
    ).front


def pymoo_front(name: str, seed: int) -> Any:
    problem = get_problem(name, n_var=FRONTS[name])
    return minimize(problem, NSGA2(), ("n_gen", FRONT_GENERATIONS), seed=seed).F


def fronts() -> Iterator[list[Any]]:
    for name, genes in FRONTS.items():
        distance = IGD(get_problem(name, n_var=genes).pareto_front())
        our_front(name, 0)  # to load the kernels
        distances, seconds = [], []
        for solve in (our_front, pymoo_front):
            began = time.perf_counter()
            found = [solve(name, seed) for seed in SEEDS]
            seconds.append((time.perf_counter() - began) / len(found))
            distances.append(statistics.median(float(distance(front)) for front in found))
        ratio, speed = distances[0] / distances[1], seconds[1] / seconds[0]
        yield [name, *distances, ratio, *seconds, speed]


def main() -> None:
    title = f"NSGA-II, {FRONT_GENERATIONS} generations: median IGD of {len(SEEDS)} seeds"
    columns = ["problem", "IGD", "pymoo's", "ratio", "seconds", "pymoo's", "× faster"]
    print_table(title, columns, fronts())


if __name__ == "__main__":
    main()
