"""Quality per evaluation beside pymoo, defaults against defaults: ten functions, and four Pareto fronts."""

import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoframe as ef
from benchmarks.generation import negated_rastrigin, verdict
from benchmarks.measure import print_table
from benchmarks.peers import PymooProblem, Task
from evoframe.compute.arrays import Array
from evoframe.compute.threads import Threads, usable_cores
from evoframe.problems.continuous import Ackley, Continuous, Griewank, Rastrigin, Rosenbrock, Sphere

SEEDS = range(15)
FRONTS = {"zdt1": 30, "zdt2": 30, "zdt3": 30, "dtlz2": 12}  # genes
FRONT_GENERATIONS = 200  # of 100 members, the first population included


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
    "rotated rastrigin": partial(unseen, lambda x: -negated_rastrigin(x), True),
    "zakharov": partial(unseen, zakharov, False),
    "alpine": partial(unseen, alpine, False),
    "salomon": partial(unseen, salomon, False),
}


def best_values(name: str, genes: int, evaluations: int, seed: int) -> tuple[float, float]:
    """Ours and pymoo's."""
    objective, _, reach = (BUILT_IN | UNSEEN)[name](genes, seed)
    settings = {"stop": {"evaluations": evaluations}, "seed": seed, "threads": 1}
    ours = ef.minimize(objective, ef.Real(-reach, reach, size=genes), vectorized=True, **settings)
    problem = PymooProblem(objective, n_var=genes, xl=-reach, xu=reach)
    return ours.best_value, minimize(problem, GA(), ("n_eval", evaluations), seed=seed).F.item()


def functions(names: Iterable[str], genes: int, evaluations: int) -> Iterator[list[Any]]:
    wins = 0
    with ProcessPoolExecutor(usable_cores(), get_context("spawn")) as pool:  # nothing is timed here
        for name in names:
            runs = list(pool.map(partial(best_values, name, genes, evaluations), SEEDS))
            ours, theirs = np.median(runs, axis=0).tolist()
            wins += ours <= theirs
            yield [name, ours, theirs, "evoframe" if ours <= theirs else "pymoo"]
    yield ["target: four of five", "", "", f"{wins} of five, {verdict(wins >= 4)}"]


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
        yield [name, *distances, ratio, *seconds, speed, verdict(ratio <= 1.05 and speed >= 10)]


def main() -> None:
    for names, genes, evaluations in ((BUILT_IN, 10, 5000), (BUILT_IN, 30, 20_000), (UNSEEN, 10, 5000)):
        title = f"{genes} genes, shifted optima, {evaluations} evaluations: median best of {len(SEEDS)} seeds"
        print_table(title, ["function", "evoframe", "pymoo", "better"], functions(names, genes, evaluations))
    title = f"NSGA-II, {FRONT_GENERATIONS} generations: median IGD of {len(SEEDS)} seeds"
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
