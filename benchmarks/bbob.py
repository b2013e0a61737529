"""Real genes: the 24 BBOB functions through `ioh`, at default settings, beside pycma and SciPy's COBYQA.

python -m benchmarks.bbob --genes 10 --instances 1 2 3 --solvers evoframe
python -m benchmarks.bbob --genes 5 10 --instances 1 2 --budget 50 --solvers evoframe no-budget cobyqa lq-cma
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import ioh
import numpy as np

import evoframe as ef
from benchmarks.measure import print_table

TARGETS = np.logspace(2, -8, 51)  # COCO's, above the optimum
BUDGETS = (10, 20, 50, 100, 1000, 10_000)  # evaluations a gene
REACH = 5.0


class Recorded:
    """A function of a batch that keeps each value, and the time that it took."""

    def __init__(self, number: int, instance: int, genes: int) -> None:
        self.function = ioh.get_problem(number, instance, genes)
        self.genes, self.target = genes, self.function.optimum.y + TARGETS[-1]
        self.values: list[float] = []
        self.seconds = 0.0

    def __call__(self, batch: Any) -> list[float]:
        began = time.process_time()
        values = [float(value) for value in self.function(np.asarray(batch).tolist())]
        self.values += values
        self.seconds += time.process_time() - began
        return values

    def reached(self, budget: int) -> float:
        """The percentage of the targets."""
        gap = min(self.values[: budget * self.genes]) - self.function.optimum.y
        return 100 * float((gap <= TARGETS).mean())


def with_evoframe(function: Recorded, evaluations: int, seed: int, **settings: Any) -> None:
    stop = {"evaluations": evaluations, "target": function.target}
    genome = ef.Real(-REACH, REACH, size=function.genes)
    ef.minimize(function, genome, vectorized=True, stop=stop, seed=seed, threads=1, **settings)


def with_pycma(function: Recorded, evaluations: int, seed: int) -> None:
    """As its authors run it on BBOB: a step of 2, and a new start within ±4 for each restart."""
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-REACH, REACH], "maxfevals": evaluations, "ftarget": function.target}
    options |= {"seed": seed, "verbose": -9, "verb_log": 0, "verb_disp": 0}
    cma.fmin2(
        None, lambda: rng.uniform(-4, 4, function.genes), 2, options, restarts=9, parallel_objective=function
    )


def without_budget(function: Recorded, evaluations: int, seed: int) -> None:
    """The start of a run that was not told how soon it would be stopped."""
    genome = ef.Real(-REACH, REACH, size=function.genes)
    keys = {"stop": {"target": function.target}, "callback": lambda _: len(function.values) >= evaluations}
    ef.minimize(function, genome, vectorized=True, seed=seed, threads=1, **keys)


def with_cobyqa(function: Recorded, evaluations: int, seed: int) -> None:
    """From the centre, and then from random points within ±4, with a first radius of 2."""
    from scipy.optimize import minimize

    rng, start = np.random.default_rng(seed), np.zeros(function.genes)
    options = {"initial_tr_radius": 2, "final_tr_radius": 1e-8, "f_target": function.target}
    bounds = [(-REACH, REACH)] * function.genes
    while (left := evaluations - len(function.values)) > 0 and min(
        function.values, default=np.inf
    ) > function.target:
        minimize(
            lambda x: function([x])[0],
            start,
            method="COBYQA",
            bounds=bounds,
            options=options | {"maxfev": left},
        )
        start = rng.uniform(-4, 4, function.genes)


def with_lq_cma(function: Recorded, evaluations: int, seed: int) -> None:
    """pycma's CMA-ES with a quadratic model (Hansen, 2019), from the centre."""
    import cma

    options = {"bounds": [-REACH, REACH], "maxfevals": evaluations, "ftarget": function.target}
    options |= {"seed": seed, "verbose": -9, "verb_log": 0, "verb_disp": 0}
    cma.fmin_lq_surr2(lambda x: function([x])[0], np.zeros(function.genes), 2, options, restarts=9)


Solver = Callable[[Recorded, int, int], None]
SOLVERS: dict[str, Solver] = {
    "evoframe": with_evoframe,
    "single-recipe": partial(with_evoframe, portfolio="none"),
    "pycma": with_pycma,
    "no-budget": without_budget,
    "cobyqa": with_cobyqa,
    "lq-cma": with_lq_cma,
}


def measured(solver: Solver, number: int, instance: int, genes: int, most: int) -> list[float]:
    """The targets reached within each budget, the solver's own seconds, and the evaluations."""
    function, began = Recorded(number, instance, genes), time.process_time()
    solver(function, most * genes, 100 * instance + number)
    own_seconds = time.process_time() - began - function.seconds
    return [*(function.reached(each) for each in BUDGETS if each <= most), own_seconds, len(function.values)]


def rows(solver: Solver, genes: int, options: argparse.Namespace) -> Iterator[list[Any]]:
    def row(label: str, runs: list[list[float]]) -> list[Any]:
        *reached, seconds, evaluations = np.mean(runs, axis=0).tolist()
        return [label, *reached, round(evaluations), 1e6 * seconds / evaluations]

    measured(solver, 3, 1, genes, min(300, options.budget))  # to load the code
    everything = []
    for number in options.functions:
        runs = [measured(solver, number, instance, genes, options.budget) for instance in options.instances]
        everything += runs
        yield row(f"f{number}", runs)
    yield row("all", everything)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, nargs="+", default=[10, 20])
    parser.add_argument("--functions", type=int, nargs="+", default=range(1, 25))
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--budget", type=int, choices=BUDGETS, default=BUDGETS[-1], help="evaluations a gene")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS)[:3])
    options = parser.parse_args()
    budgets = [f"within {budget} a gene" for budget in BUDGETS if budget <= options.budget]
    columns = ["function", *budgets, "evaluations", "own µs an evaluation"]
    for genes in options.genes:
        for name in options.solvers:
            title = f"{name}, {genes} genes, instances {options.instances}: percent of the 51 targets"
            print_table(title, columns, rows(SOLVERS[name], genes, options))


if __name__ == "__main__":
    main()
