"""Fronts of three to ten objectives, by default settings, beside pymoo's NSGA-III.

pymoo gets the directions that Deb and Jain recommend. IGD is the mean distance from 5,000 points of the true
front to the nearest member, after each objective is divided by the front's extent.

    python -m benchmarks.many_objectives [--seeds 5] [--evaluations 30000] [--alone] [dtlz2-5 ...]
"""

import argparse
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Floats

TUNED = [f"{name}-{objectives}" for name in ("dtlz1", "dtlz2", "wfg4") for objectives in (3, 5, 8)]
HELD_OUT = ["dtlz3-4", "dtlz4-6", "dtlz2-10", "wfg6-4", "wfg7-6", "wfg9-3", "c2dtlz2-5"]
DIVISIONS = {3: [12], 4: [7], 5: [6], 6: [4, 1], 8: [3, 2], 10: [3, 2]}  # the outer layer, then the inner


def problem_named(case: str) -> Any:
    name, count = case.split("-")
    objectives = int(count)
    if name.startswith("wfg"):
        return get_problem(name, n_var=2 * (objectives - 1) + 20, n_obj=objectives, k=2 * (objectives - 1))
    return get_problem(name, n_var=objectives + (4 if name == "dtlz1" else 9), n_obj=objectives)


def igd(case: str, problem: Any, front: Floats) -> float:
    truth = np.random.default_rng(0).dirichlet(np.ones(problem.n_obj), 5000)
    if case.startswith("dtlz1"):
        return float(cdist(truth, 2 * front).min(axis=1).mean())
    truth /= np.linalg.norm(truth, axis=1, keepdims=True)
    if case.startswith("c2"):
        truth = problem.pareto_front(truth)
    extent = 2 * np.arange(1, problem.n_obj + 1) if case.startswith("wfg") else 1
    return float(cdist(truth, front / extent).min(axis=1).mean())


def ours(problem: Any, evaluations: int, seed: int, **keys: Any) -> Floats:
    if problem.n_ieq_constr:
        keys["constraints"] = lambda x: problem.evaluate(x)[1]
    result = ef.minimize(
        lambda x: problem.evaluate(x, return_values_of=["F"]),
        ef.Real(problem.xl.tolist(), problem.xu.tolist()),
        objectives=problem.n_obj,
        vectorized=True,
        stop={"evaluations": evaluations},
        threads=1,
        seed=seed,
        **keys,
    )
    return np.asarray(result.front)


def pymoo(problem: Any, evaluations: int, seed: int) -> Floats:
    layers = [
        get_reference_directions("das-dennis", problem.n_obj, n_partitions=divisions, scaling=scaling)
        for divisions, scaling in zip(DIVISIONS[problem.n_obj], (1.0, 0.5), strict=False)
    ]
    result = minimize(problem, NSGA3(np.concatenate(layers)), ("n_eval", evaluations), seed=seed)
    return np.asarray(result.pop.get("F")[result.pop.get("CV")[:, 0] <= 0])


def measure(solver: Callable[..., Floats], case: str, evaluations: int, seeds: int) -> tuple[float, float]:
    """The median IGD, and the median processor time outside the objective."""
    problem, inside = problem_named(case), [0.0]
    evaluate = problem.evaluate

    def timed(*arguments: Any, **keys: Any) -> Any:
        began = time.process_time()
        values = evaluate(*arguments, **keys)
        inside[0] += time.process_time() - began
        return values

    problem.evaluate = timed
    solver(problem, 500, 0)
    distances, seconds = [], []
    for seed in range(1, seeds + 1):
        began, inside[0] = time.process_time(), 0.0
        front = solver(problem, evaluations, seed)
        seconds.append(time.process_time() - began - inside[0])
        distances.append(igd(case, problem, front))
    return statistics.median(distances), statistics.median(seconds)


def row(case: str, options: argparse.Namespace) -> list[object]:
    distance, seconds = measure(ours, case, options.evaluations, options.seeds)
    if options.alone:
        return [case, distance, "", "", seconds, "", ""]
    theirs, their_seconds = measure(pymoo, case, options.evaluations, options.seeds)
    return [case, distance, theirs, distance / theirs, seconds, their_seconds, their_seconds / seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=30_000)
    parser.add_argument("--alone", action="store_true", help="leave pymoo out")
    options = parser.parse_args()
    columns = ["problem", "IGD", "pymoo's", "ratio", "seconds", "pymoo's", "times as fast"]
    for title, cases in (("Used in tuning", TUNED), ("Held out", HELD_OUT)):
        if chosen := [case for case in cases if case in (options.cases or cases)]:
            print_table(title, columns, (row(case, options) for case in chosen))


if __name__ == "__main__":
    main()
