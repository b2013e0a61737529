"""Fronts by default settings, beside pymoo's NSGA-II and SMS-EMOA with the same evaluations.

A figure is the median hypervolume, as a share of that of all the runs together. The reference point lies a
tenth of that joint front's extent beyond it. pymoo's front is its last population of 100, and ours may hold
more, so ours is also given when thinned to 100. Discrete problems are also solved by `sums_first`.

    python -m benchmarks.front_quality [--seeds 5] [tours osy ...]
"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.optimize import minimize

import evoframe as ef
from benchmarks import front_problems as problems
from benchmarks.front_problems import FrontProblem
from benchmarks.measure import print_table
from evoframe.compute.arrays import Array, Floats

Suite = dict[str, Callable[[], FrontProblem]]


def _of_pymoo(names: str) -> Suite:
    return {name: partial(problems.from_pymoo, name) for name in names.split()}


TUNED: Suite = {
    "tours": problems.tours,
    "knapsacks": problems.knapsacks,
    "features": problems.features,
    "valleys": problems.valleys,
    **_of_pymoo("welded_beam osy carside mw11 mw2 mw5 mw7 mw8 tnk ctp6"),
}
HELD_OUT: Suite = {
    "flow_shop": problems.flow_shop,
    "landscapes": problems.landscapes,
    "assignment": problems.assignment,
    "three_tours": partial(problems.tours, 30, 3, seed=2),
    "three_knapsacks": partial(problems.knapsacks, 100, 3, seed=2),
    **_of_pymoo("dascmop1 ctp4 c2dtlz2 mw14 mw12 mw9 mw3 mw1 bnh truss2d"),
}
PEERS = (NSGA2, SMSEMOA)
PEERS_POPULATION = 100


def ours(problem: FrontProblem, seed: int, **keys: Any) -> Floats:
    result = ef.minimize(
        problem.values,
        problem.genome,
        objectives=problem.objectives,
        constraints=problem.constraints,
        vectorized=True,
        stop={"evaluations": problem.evaluations},
        threads=1,
        seed=seed,
        **keys,
    )
    return np.asarray(result.front)[: None if result.feasible else 0]


def sums_first(problem: FrontProblem, seed: int) -> Floats:
    """The plain way: half the budget on the ends and the middle, one at a time, and NSGA-II from there."""
    genome, count = problem.genome, problem.objectives
    spreads = problem.values(genome.decode(genome.sample(100, np.random.default_rng(0)))).std(axis=0)
    keys = {"constraints": problem.constraints, "vectorized": True, "threads": 1, "seed": seed}
    keys["stop"] = {"evaluations": problem.evaluations // (2 * count + 2)}
    starts = [
        ef.minimize(lambda x, weights=weights: problem.values(x) @ weights, genome, **keys).best_genome
        for weights in np.vstack([np.eye(count) + 0.01, np.ones(count)]) / spreads
    ]
    rest = problem._replace(evaluations=problem.evaluations // 2)
    return ours(rest, seed, algorithm="nsga2", initial=starts)


def _operators(genome: Any) -> dict[str, Any]:
    """Those that pymoo's manual shows for each kind of genome."""
    chosen: tuple[Any, ...] = ()
    if isinstance(genome, ef.Permutation):
        chosen = rnd.PermutationRandomSampling(), OrderCrossover(), InversionMutation()
    elif isinstance(genome, ef.Binary):
        chosen = rnd.BinaryRandomSampling(), UniformCrossover(), BitflipMutation()
    elif isinstance(genome, ef.Integer):
        keys = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        chosen = rnd.IntegerRandomSampling(), SBX(**keys), PM(**keys)
    return dict(zip(("sampling", "crossover", "mutation"), chosen, strict=False))


def peer(algorithm: Any, problem: FrontProblem, seed: int) -> Floats:
    genome, constraints = problem.genome, problem.constraints

    class Wrapped(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            x = x if isinstance(genome, ef.Real) else x.astype(np.int64)
            out["F"] = problem.values(x)
            if constraints:
                out["G"] = constraints(x)

    sample = genome.decode(genome.sample(1, np.random.default_rng(0)))
    is_boxed = isinstance(genome, ef.Real | ef.Integer)
    lows, highs = (genome.box.lows, genome.box.highs) if is_boxed else (0, genome.genes - 1)
    count = constraints(sample).shape[1] if constraints else 0
    wrapped = Wrapped(n_var=genome.genes, n_obj=problem.objectives, n_ieq_constr=count, xl=lows, xu=highs)
    solver = algorithm(pop_size=PEERS_POPULATION, **_operators(genome))
    last = minimize(wrapped, solver, ("n_eval", problem.evaluations), seed=seed).pop
    return np.asarray(last.get("F")[last.get("CV")[:, 0] <= 0])


def shares(groups: list[list[Floats]]) -> list[list[float]]:
    """Of each run in each group."""
    joint = moocore.filter_dominated(np.concatenate([front for group in groups for front in group]))
    reference = joint.max(axis=0) + 0.1 * np.ptp(joint, axis=0)
    whole = moocore.hypervolume(joint, ref=reference)
    return [
        [moocore.hypervolume(front, ref=reference) / whole if len(front) else 0.0 for front in group]
        for group in groups
    ]


def thinned(front: Floats) -> Floats:
    """Without the members that add least, one at a time."""
    while len(front) > PEERS_POPULATION:
        reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
        front = np.delete(front, moocore.hv_contributions(front, ref=reference).argmin(), axis=0)
    return front


def row(name: str, problem: FrontProblem, seeds: range) -> list[object]:
    fronts = [ours(problem, seed) for seed in seeds]
    theirs = [[peer(algorithm, problem, seed) for seed in seeds] for algorithm in PEERS]
    plain = [] if isinstance(problem.genome, ef.Real) else [sums_first(problem, seed) for seed in seeds]
    groups = shares([fronts, list(map(thinned, fronts)), plain, *theirs])
    return [name, *(statistics.median(group) if group else "" for group in groups)]


def bowls_row(evaluations: int, seeds: range) -> list[object]:
    """The true front is (20 t², 20 (1 - t)²), which dominates 5/6 of the square up to (20, 20)."""
    problem = problems.bowls(evaluations)
    solvers = [ours, *(partial(peer, algorithm) for algorithm in PEERS)]
    volumes = [
        [moocore.hypervolume(solve(problem, seed), ref=[20, 20]) for seed in seeds] for solve in solvers
    ]
    return [evaluations, *(statistics.median(each) / (400 * 5 / 6) for each in volumes)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    seeds, columns = (
        range(1, options.seeds + 1),
        ["problem", "evoframe", "thinned", "sums first", "NSGA-II", "SMS-EMOA"],
    )
    for title, suite in (("Used in tuning", TUNED), ("Held out", HELD_OUT)):
        if names := [name for name in suite if name in (options.cases or suite)]:
            print_table(title, columns, (row(name, suite[name](), seeds) for name in names))
    if "bowls" in (options.cases or ["bowls"]):
        rows = (bowls_row(evaluations, seeds) for evaluations in (100, 200, 500))
        print_table(
            "Two bowls: share of the true hypervolume", ["evaluations", "evoframe", *columns[-2:]], rows
        )


if __name__ == "__main__":
    main()
