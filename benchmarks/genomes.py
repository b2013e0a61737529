"""Evaluations to the optimum on subsets and on mixed genomes, with the defaults and with plainer operators.

python -m benchmarks.genomes [--seeds N] [PROBLEM ...]
"""

import argparse
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.core import Space


class Case(NamedTuple):
    objective: Callable[[Any], float]  # to minimise
    genome: Space
    target: float
    budget: int


def weights(rng: np.random.Generator) -> Case:
    """The heaviest 10 of 200."""
    weight = rng.random(200)
    return Case(lambda x: -weight[x].sum(), ef.Subset(200, 10), -np.sort(weight)[-10:].sum(), 10_000)


def features(rng: np.random.Generator, likeness: float = 0.0) -> Case:
    """The 5 of 500 features that make the data, by least squares with a price on each."""
    data = rng.normal(size=(200, 500))
    data += likeness * rng.normal(size=(200, 25)).repeat(20, axis=1)
    true = np.sort(rng.choice(500, 5, replace=False))
    response = data[:, true] @ [3, -2, 1.5, 1, -1] + 0.3 * rng.normal(size=200)
    gram, moments = data.T @ data, data.T @ response

    def loss(x: Any) -> float:
        explained = moments[x] @ np.linalg.solve(gram[np.ix_(x, x)], moments[x])
        return float(response @ response - explained) / 200 + 0.02 * len(x)

    return Case(loss, ef.Subset(500, (1, 10)), loss(true), 10_000)


def alike_features(rng: np.random.Generator) -> Case:
    """The same, in groups of 20 whose correlation is 0.8."""
    return features(rng, 2.0)


def _least_cost(costs: Any, served_by: Any, count: int, sites: int, others: list[Any]) -> float:
    """An integer programme: `count` of the sites are open, and each further variable needs one of its own."""
    opened = np.r_[np.ones(sites), np.zeros(len(costs))]
    rules = [
        optimize.LinearConstraint(opened, count, count),
        optimize.LinearConstraint(sparse.hstack([-served_by, sparse.eye(len(costs))]), ub=0),
    ]
    solution = optimize.milp(
        np.r_[np.zeros(sites), costs],
        constraints=rules + others,
        integrality=opened,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return float(solution.fun)


def medians(rng: np.random.Generator) -> Case:
    """The 10 of 100 towns that are nearest to all: the p-median problem."""
    towns = rng.random((100, 2))
    distance = np.linalg.norm(towns[:, None] - towns, axis=2)
    once = sparse.hstack([sparse.csr_array((100, 100)), sparse.kron(sparse.eye(100), np.ones((1, 100)))])
    served_by = sparse.kron(np.ones((100, 1)), sparse.eye(100))
    best = _least_cost(distance.ravel(), served_by, 10, 100, [optimize.LinearConstraint(once, 1, 1)])
    return Case(lambda x: distance[x].min(axis=0).sum(), ef.Subset(100, 10), best, 20_000)


def coverage(rng: np.random.Generator) -> Case:
    """The 12 of 300 discs that cover the most weight."""
    points, centres, weight = rng.random((200, 2)), rng.random((300, 2)), rng.random(200)
    covers = np.linalg.norm(centres[:, None] - points, axis=2) < 0.12
    best = _least_cost(-weight, sparse.csr_array(covers.T * 1.0), 12, 300, [])
    return Case(lambda x: -weight[covers[x].any(axis=0)].sum(), ef.Subset(300, 12), best, 20_000)


def pairs(rng: np.random.Generator) -> Case:
    """The 5 of 40 items with the least sum of random terms for each pair; an item alone says little."""
    term = np.triu(rng.normal(size=(40, 40)), 1)
    subsets = np.array(list(itertools.combinations(range(40), 5)))
    best = sum(term[subsets[:, i], subsets[:, j]] for i, j in itertools.combinations(range(5), 2))
    return Case(lambda x: term[np.ix_(x, x)].sum(), ef.Subset(40, 5), float(np.min(best)), 20_000)


def three_parts(rng: np.random.Generator) -> Case:
    """An order of 12, 30 bits and 6 reals, each with its own goal; to within 0.001."""
    order, bits, point = rng.permutation(12), rng.integers(0, 2, 30), rng.uniform(-4, 4, 6)
    genome = ef.Mixed({"order": ef.Permutation(12), "on": ef.Binary(30), "x": ef.Real(-5, 5, size=6)})

    def cost(x: Any) -> float:
        return float(abs(x["order"] - order).sum() + (x["on"] != bits).sum() + ((x["x"] - point) ** 2).sum())

    return Case(cost, genome, 1e-3, 30_000)


def bits_and_reals(rng: np.random.Generator) -> Case:
    """The same without the order, which leaves a genome that fits a box."""
    bits, point = rng.integers(0, 2, 30), rng.uniform(-4, 4, 6)
    genome = ef.Mixed({"on": ef.Binary(30), "x": ef.Real(-5, 5, size=6)})
    return Case(lambda x: (x["on"] != bits).sum() + ((x["x"] - point) ** 2).sum(), genome, 1e-3, 30_000)


def jobs(rng: np.random.Generator) -> Case:
    """Seven jobs: their order, which to buy in, and the speed of each, which all interact; to within 0.1%."""
    work, urgency, price = rng.uniform(1, 5, 7), rng.uniform(1, 3, 7), rng.uniform(15, 50, 7)
    genome = ef.Mixed({"order": ef.Permutation(7), "own": ef.Binary(7), "speed": ef.Real(0.5, 4, size=7)})

    def cost(order: Any, own: Any, speed: Any) -> Any:
        done = (own * work / speed)[..., order].cumsum(axis=-1)
        waiting = ((own * urgency)[..., order] * done).sum(axis=-1)
        return waiting + np.where(own, 2 * work * speed, price).sum(axis=-1)

    def least(order: Any) -> float:  # the best speed follows from the urgency of the jobs that wait for it
        behind = np.empty(owns.shape)
        behind[:, order] = (owns * urgency)[:, order[::-1]].cumsum(axis=1)[:, ::-1]
        return float(cost(order, owns, np.clip(np.sqrt(behind / 2), 0.5, 4)).min())

    owns = np.array(list(itertools.product((0, 1), repeat=7)))
    best = min(map(least, np.array(list(itertools.permutations(range(7))))))
    return Case(lambda x: cost(*x.values()), genome, 1.001 * best, 30_000)


PROBLEMS = {
    make.__name__: make
    for make in (
        weights,
        features,
        alike_features,
        medians,
        coverage,
        pairs,
        three_parts,
        bits_and_reals,
        jobs,
    )
}
PLAINER: dict[str, dict[str, Any]] = {"subset": {"mutation": {"guided": 0}}, "mixed": {"crossover": "none"}}


def outcome(case: Case, seeds: int, **keys: Any) -> str:
    """How many runs reach the target, and the median and the most evaluations of those that do."""
    stop = {"target": case.target + 1e-9, "evaluations": case.budget}
    results = [
        ef.minimize(case.objective, case.genome, stop=stop, seed=seed, **keys) for seed in range(seeds)
    ]
    spent = [result.evaluations for result in results if result.stop_reason == "target"]
    return f"{len(spent)}/{seeds}" + (f", {np.median(spent):.0f}, {max(spent)}" if spent else "")


def row(name: str, seeds: int) -> list[object]:
    case = PROBLEMS[name](np.random.default_rng(2))
    return [name, case.budget, outcome(case, seeds), outcome(case, seeds, **PLAINER[case.genome.name])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"of {', '.join(PROBLEMS)}")
    parser.add_argument("--seeds", type=int, default=20)
    options = parser.parse_args()
    print_table(
        "Runs that reach the optimum; their median and most evaluations",
        ["problem", "budget", "default", "subsets unguided; mixed without crossover"],
        (row(name, options.seeds) for name in options.problems or PROBLEMS),
    )


if __name__ == "__main__":
    main()
