"""Bits and choices as black boxes, by default settings, beside the (1+1) EA and the textbook GA.

The (1+1) EA flips each bit with a chance of 1 / bits, and at least one. The GA is evoframe's single recipe.

    python -m benchmarks.bit_strings [--seeds 3] [--evaluations 100000] [--solvers default ...] [pbo ...]
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import ioh
import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Array, Floats

PBO_WITH_KNOWN_OPTIMUM = [number for number in range(1, 25) if number != 18]


class Task(NamedTuple):
    """To be maximised. The functions take a batch."""

    objective: Callable[[Array], Floats]
    bits: int
    optimum: float | None = None
    constraint: Callable[[Array], Floats] | None = None


def pbo(number: int, bits: int, instance: int = 1) -> Task:
    problem = ioh.get_problem(number, instance, bits, ioh.ProblemClass.PBO)
    return Task(lambda x: np.array(problem(x.tolist())), bits, problem.optimum.y - 1e-9)


def traps(bits: int, k: int, seed: int, plain: int = 0) -> Task:
    """Flipping every bit escapes all traps at once, unless there are `plain` bits that simply count."""
    places = np.random.default_rng(seed).permutation(bits).reshape(-1, k)
    worth = np.append(np.arange(k)[::-1], k)
    return Task(
        lambda x: worth[x[:, places].sum(axis=2)].sum(axis=1) + x[:, bits:].sum(axis=1),
        bits + plain,
        bits + plain,
    )


def max_sat(bits: int, seed: int) -> Task:
    rng = np.random.default_rng(seed)
    places, signs = rng.integers(bits, size=(5 * bits, 3)), rng.integers(2, size=(5 * bits, 3))
    return Task(lambda x: (x[:, places] == signs).any(axis=2).sum(axis=1), bits)


def nk(bits: int, k: int, seed: int) -> Task:
    rng = np.random.default_rng(seed)
    links, tables = rng.integers(bits, size=(bits, k + 1)), rng.random((bits, 2 ** (k + 1)))
    links[:, 0] = np.arange(bits)
    return Task(lambda x: tables[np.arange(bits), x[:, links] @ 2 ** np.arange(k + 1)].sum(axis=1), bits)


def quadratic(bits: int, seed: int) -> Task:
    matrix = np.random.default_rng(seed).normal(size=(bits, bits))
    return Task(lambda x: (x @ matrix * x).sum(axis=1), bits)


def knapsack(bits: int, seed: int) -> Task:
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, (bits, 3))
    profits = weights.mean(axis=1) + rng.integers(0, 50, bits)
    return Task(lambda x: x @ profits, bits, None, lambda x: x @ weights - weights.sum(axis=0) / 4)


ALSO_TUNED: dict[str, Callable[[int], Task]] = {
    "shuffled traps of 5, 100": lambda seed: traps(100, 5, seed),
    "the same, and 25 plain bits": lambda seed: traps(100, 5, seed, plain=25),
    "knapsack with 3 limits, 100": lambda seed: knapsack(100, seed),
}
OTHERS: dict[str, Callable[[int], Task]] = {
    "MAX-3SAT, 150": lambda seed: max_sat(150, seed),
    "NK with any 4 others, 80": lambda seed: nk(80, 4, seed),
    "dense QUBO, 120": lambda seed: quadratic(120, seed),
    "traps of 4, 160, and 40 plain bits": lambda seed: traps(160, 4, seed, plain=40),
    "traps of 6, 60, and 15 plain bits": lambda seed: traps(60, 6, seed, plain=15),
}


def evoframe(task: Task, evaluations: int, seed: int, **keys: Any) -> tuple[float, int]:
    """The best value, and the evaluations that were spent."""
    stop = {"evaluations": evaluations, "target": task.optimum}
    if task.constraint:
        keys["constraints"] = task.constraint
    result = ef.maximize(task.objective, ef.Binary(task.bits), vectorized=True, stop=stop, seed=seed, **keys)
    return float(result.best_value) if result.feasible else -np.inf, result.evaluations


def one_plus_one(task: Task, evaluations: int, seed: int) -> tuple[float, int]:
    rng = np.random.default_rng(seed)
    parent, best, spent = rng.integers(2, size=(1, task.bits)), (-np.inf, -np.inf), 0
    while spent < evaluations and best < (0, task.optimum or np.inf):
        if (flips := rng.random(task.bits) < 1 / task.bits).any():
            child, spent = parent ^ flips, spent + 1
            violation = np.maximum(task.constraint(child), 0).sum() if task.constraint else 0
            if (key := (-violation, task.objective(child)[0])) >= best:
                parent, best = child, key
    return float(best[1]) if best[0] == 0 else -np.inf, spent


SOLVERS: dict[str, Callable[..., tuple[float, int]]] = {
    "default": evoframe,
    "GA": lambda *arguments: evoframe(*arguments, portfolio="none"),
    "(1+1) EA": one_plus_one,
}


def rows_to_optimum(tasks: dict[str, Callable[[int], Task]], options: Any) -> Iterator[list[object]]:
    solved = dict.fromkeys(options.solvers, 0)
    for name, make in tasks.items():
        cells: list[object] = [name]
        for solver in options.solvers:
            runs = [(make(seed), seed) for seed in range(1, options.seeds + 1)]
            ends = [(task, *SOLVERS[solver](task, options.evaluations, seed)) for task, seed in runs]
            spent = [used for task, value, used in ends if value >= (task.optimum or np.inf)]
            solved[solver] += len(spent)
            mean = statistics.mean(value for _, value, _ in ends)
            cost = f"{statistics.mean(spent):.0f} (most {max(spent)})" if spent else ""
            cells.append(f"{len(spent)}, in {cost}" if spent else f"mean value {mean:.5g}")
        yield cells
    yield [f"all, of {len(tasks) * options.seeds}", *solved.values()]


def pbo_tasks(bits: int, instance: int) -> dict[str, Callable[[int], Task]]:
    def maker(number: int) -> Callable[[int], Task]:
        return lambda _: pbo(number, bits, instance)

    return {f"F{number}": maker(number) for number in PBO_WITH_KNOWN_OPTIMUM}


SUITES: dict[str, tuple[str, dict[str, Callable[[int], Task]]]] = {
    "pbo": ("PBO, 100 bits", pbo_tasks(100, 1)),
    "traps": ("Traps and a knapsack", ALSO_TUNED),
    "shuffled": ("Held out: PBO's instance 51, whose bits are shuffled, 64 bits", pbo_tasks(64, 51)),
    "others": ("Held out: other problems", OTHERS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=", ".join(SUITES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--evaluations", type=int, default=100_000)
    parser.add_argument("--solvers", nargs="+", choices=list(SOLVERS), default=list(SOLVERS))
    options = parser.parse_args()
    for title, tasks in [SUITES[name] for name in options.suites or SUITES]:
        title += ": runs at a known optimum, and their mean evaluations"
        print_table(title, ["problem", *options.solvers], rows_to_optimum(tasks, options))


if __name__ == "__main__":
    main()
