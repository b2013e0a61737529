"""Quality per evaluation beside pymoo, defaults against defaults: five functions, and four Pareto fronts."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoframe as ef
from benchmarks.measure import print_table
from benchmarks.peers import PymooProblem
from evoframe.ground.threads import Threads
from evoframe.problems.continuous import Ackley, Continuous, Griewank, Rastrigin, Rosenbrock, Sphere

SEEDS = range(15)
FUNCTIONS = (Sphere, Rastrigin, Rosenbrock, Ackley, Griewank)
BUDGETS = ((10, 10_000), (30, 30_000))  # genes, evaluations
FRONTS = {"zdt1": 30, "zdt2": 30, "zdt3": 30, "dtlz2": 12}  # genes
FRONT_SEEDS = range(7)
FRONT_EVALUATIONS = 20_000


def our_best(function: Continuous, evaluations: int, seed: int) -> float:
    return ef.run(function, stop={"evaluations": evaluations}, seed=seed, threads=1).best_value


def pymoo_best(function: Continuous, evaluations: int, seed: int) -> float:
    formula, threads = function.build(), Threads()
    problem = PymooProblem(
        lambda x: formula.evaluate(np.ascontiguousarray(x), threads),
        n_var=function.size,
        xl=-function.reach,
        xu=function.reach,
    )
    return float(minimize(problem, GA(), ("n_eval", evaluations), seed=seed).F[0])


def functions(genes: int, evaluations: int) -> Iterator[list[Any]]:
    wins = 0
    for kind in FUNCTIONS:
        ours, theirs = (
            statistics.median(best(kind(size=genes, shift_seed=seed), evaluations, seed) for seed in SEEDS)
            for best in (our_best, pymoo_best)
        )
        wins += ours <= theirs
        yield [kind.name, ours, theirs, "evoframe" if ours <= theirs else "pymoo"]
    yield ["target: four of five", "", "", f"{wins} of five, {'met' if wins >= 4 else 'missed'}"]


def our_front(name: str, seed: int) -> Any:
    problem = {"name": name, "size": FRONTS[name]}
    return ef.run({"problem": problem}, stop={"evaluations": FRONT_EVALUATIONS}, seed=seed, threads=1).front


def pymoo_front(name: str, seed: int) -> Any:
    return minimize(
        get_problem(name, n_var=FRONTS[name]), NSGA2(), ("n_eval", FRONT_EVALUATIONS), seed=seed
    ).F


def fronts() -> Iterator[list[Any]]:
    for name, genes in FRONTS.items():
        distance = IGD(get_problem(name, n_var=genes).pareto_front())
        our_front(name, 0)  # to load the kernels
        distances, seconds = [], []
        for solve in (our_front, pymoo_front):
            began = time.perf_counter()
            found = [solve(name, seed) for seed in FRONT_SEEDS]
            seconds.append((time.perf_counter() - began) / len(found))
            distances.append(statistics.median(float(distance(front)) for front in found))
        ratio, speed = distances[0] / distances[1], seconds[1] / seconds[0]
        yield [name, *distances, ratio, *seconds, speed, "met" if ratio <= 1.05 and speed >= 10 else "missed"]


def main() -> None:
    for genes, evaluations in BUDGETS:
        title = f"{genes} genes, shifted optima, {evaluations} evaluations: median best of {len(SEEDS)} seeds"
        print_table(title, ["function", "evoframe", "pymoo", "better"], functions(genes, evaluations))
    title = f"NSGA-II, {FRONT_EVALUATIONS} evaluations: median IGD of {len(FRONT_SEEDS)} seeds"
    columns = [
        "problem",
        "IGD",
        "pymoo's",
        "ratio",
        "seconds",
        "pymoo's",
        "× faster",
        "ratio ≤ 1.05, 10× faster",
    ]
    print_table(title, columns, fronts())


if __name__ == "__main__":
    main()
