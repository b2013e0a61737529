"""Real genes as users have them: many genes, linear equalities, noise and cheap objectives.

python -m benchmarks.reals many equalities noise cheap

Problems that are marked unseen played no part in tuning.
"""

import time
from collections.abc import Callable
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import evoframe as ef
from benchmarks.measure import print_table
from benchmarks.report import report
from evoframe.compute.arrays import Floats

Costs = Callable[[Floats], Floats]
SEEDS = range(1, 6)
INSTANCE = 100  # not among the seeds, or that run would draw its first genome in line with the optimum
MANY_EVALUATIONS = EQUALITY_EVALUATIONS = 30_000
NOISY_EVALUATIONS = 10_000
TARGET = 1e-8


def bowl(genes: int, condition: float = 1.0, reach: float = 0.8, is_rotated: bool = False) -> Costs:
    rng = np.random.default_rng(INSTANCE)
    optimum, scales = rng.uniform(-reach, reach, genes), np.geomspace(1, condition, genes)
    if not is_rotated:
        return lambda x: (x - optimum) ** 2 @ scales
    axes = np.linalg.qr(rng.normal(size=(genes, genes)))[0]
    return lambda x: ((x - optimum) @ axes) ** 2 @ scales


def rastrigin(genes: int, reach: float) -> Costs:
    """Its usual range of ±5 is scaled to ±`reach`."""
    optimum = np.random.default_rng(INSTANCE).uniform(-3, 3, genes)

    def costs(x: Floats) -> Floats:
        gaps = x * 5 / reach - optimum
        return (gaps**2 + 10 - 10 * np.cos(2 * np.pi * gaps)).sum(axis=1)

    return costs


def rosenbrock(x: Floats) -> Floats:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def network() -> Costs:
    """The squared error of a 14-32-1 tanh network on 64 points."""
    inputs = np.random.default_rng(INSTANCE).normal(size=(64, 14))
    wanted = 0.5 * np.sin(inputs[:, 0]) * inputs[:, 1] + 0.3 * inputs[:, 2]

    def costs(x: Floats) -> Floats:
        hidden = np.tanh(inputs @ x[:, :448].reshape(-1, 14, 32) + x[:, None, 448:480])
        return (((hidden @ x[:, 480:512, None])[..., 0] + x[:, 512:] - wanted) ** 2).mean(axis=1)

    return costs


def logistic_regression(genes: int) -> Costs:
    rng = np.random.default_rng(INSTANCE)
    features = rng.normal(size=(2 * genes, genes))
    signed = features * np.sign(features @ rng.normal(size=genes))[:, None]
    return lambda x: np.logaddexp(0, -x @ signed.T).mean(axis=1)


def robust_regression(genes: int) -> Costs:
    """The mean absolute error of a linear fit, whose least value is 0."""
    rng = np.random.default_rng(INSTANCE)
    features, truth = rng.normal(size=(2 * genes, genes)), rng.uniform(-0.8, 0.8, genes)
    return lambda x: abs((x - truth) @ features.T).mean(axis=1)


def with_pycma(costs: Costs, genes: int, reach: float, evaluations: int, seed: int, **options: Any) -> Any:
    """From the centre, with a step of a fifth of the range, as ours has."""
    import cma

    search = cma.CMAEvolutionStrategy(
        np.zeros(genes), 0.4 * reach, {"seed": seed, "verbose": -9, "verb_log": 0, **options}
    )
    while search.countevals < evaluations:
        points = search.ask()
        search.tell(points, costs(np.clip(points, -reach, reach)).tolist())
    return search.result


def minimum(costs: Costs, genome: ef.Real, evaluations: int, seed: int, **keys: Any) -> ef.Result:
    stop = {"evaluations": evaluations}
    return ef.minimize(costs, genome, vectorized=True, stop=stop, seed=seed, threads=1, **keys)


MANY = {
    "sphere": (5000, partial(bowl, 5000)),
    "ellipsoid of condition 1e4": (1000, partial(bowl, 1000, 1e4)),
    "tanh network": (513, network),
    "rotated ellipsoid of condition 100": (400, partial(bowl, 400, 100, is_rotated=True)),
    "logistic regression": (300, partial(logistic_regression, 300)),
    "Rastrigin": (300, partial(rastrigin, 300, 1.0)),
    "robust regression (unseen)": (250, partial(robust_regression, 250)),
}


def many() -> None:
    def row(name: str) -> list[object]:
        genes, costs = MANY[name][0], MANY[name][1]()
        genome = ef.Real(-1, 1, size=genes)
        ours = [minimum(costs, genome, MANY_EVALUATIONS, seed).best_value for seed in SEEDS]
        peer = [
            with_pycma(costs, genes, 1, MANY_EVALUATIONS, seed, CMA_diagonal=True).fbest for seed in SEEDS
        ]
        return [name, genes, float(np.median(ours)), float(np.median(peer))]

    title = f"Median error after {MANY_EVALUATIONS} evaluations"
    print_table(title, ["problem", "genes", "evoframe", "pycma, diagonal"], map(row, MANY))


class Programme(NamedTuple):
    """Convex costs within bounds, where `matrix @ x` must equal `totals`."""

    costs: Costs
    lows: Floats
    highs: Floats
    matrix: Floats
    totals: Floats

    def optimum(self) -> float:
        rule = optimize.LinearConstraint(self.matrix, self.totals, self.totals)
        start, bounds = (self.lows + self.highs) / 2, optimize.Bounds(self.lows, self.highs)
        scale = float(self.costs(start[None])[0])
        found = optimize.minimize(
            lambda x: self.costs(x[None])[0] / scale,
            start,
            method="SLSQP",
            bounds=bounds,
            constraints=rule,
            options={"ftol": 1e-14, "maxiter": 2000},
        )
        return float(found.fun * scale)


def generators() -> Programme:
    """Six of them meet the demand of each of 24 hours."""
    linear = np.tile([2.0, 1.75, 1.0, 3.25, 3.0, 3.0], 24)
    square = np.tile([0.00375, 0.0175, 0.0625, 0.00834, 0.025, 0.025], 24)
    lows, highs = np.tile([50.0, 20, 15, 10, 10, 12], 24), np.tile([200.0, 80, 50, 35, 30, 40], 24)
    demand = 280 - 100 * np.cos(np.arange(24) * np.pi / 12)
    return Programme(lambda x: x @ linear + x**2 @ square, lows, highs, np.eye(24).repeat(6, axis=1), demand)


def transport() -> Programme:
    """From 5 depots to 8 shops, on roads that congest. The last shop's total follows from the others."""
    rng = np.random.default_rng(INSTANCE)
    prices = rng.uniform(1, 10, 40)
    matrix = np.vstack((np.eye(5).repeat(8, axis=1), np.tile(np.eye(8), 5)))[:-1]
    totals = matrix @ rng.uniform(0, 20, 40)
    return Programme(lambda x: (x + 0.02 * x**2) @ prices, np.zeros(40), np.full(40, 100.0), matrix, totals)


def investments() -> Programme:
    """The least variance of 30 shares that add up to 1, for a given return."""
    rng = np.random.default_rng(INSTANCE)
    risks, returns = rng.normal(0.05, 0.1, (30, 40)), rng.normal(0.08, 0.02, 30)
    matrix, totals = np.vstack((np.ones(30), returns)), np.array([1.0, 0.09])
    return Programme(lambda x: ((x @ risks) ** 2).sum(axis=1), np.zeros(30), np.ones(30), matrix, totals)


PROGRAMMES = {"generators": generators, "transport (unseen)": transport, "investments (unseen)": investments}


def excess_percent(programme: Programme, optimum: float, seed: int, **keys: Any) -> float:
    costs, lows, highs, matrix, totals = programme
    keys["equalities"] = lambda x: x @ matrix.T - totals
    result = minimum(costs, ef.Real(lows, highs), EQUALITY_EVALUATIONS, seed, **keys)
    return 100 * (result.best_value / optimum - 1) if result.feasible else np.inf


def equalities() -> None:
    def row(name: str) -> list[object]:
        programme = PROGRAMMES[name]()
        excess = partial(excess_percent, programme, programme.optimum())
        unprojected = [excess(seed, algorithm="auto", local_search="none") for seed in SEEDS]
        return [
            name,
            len(programme.lows),
            float(np.median([*map(excess, SEEDS)])),
            float(np.median(unprojected)),
        ]

    title = f"Median percent above SLSQP's optimum after {EQUALITY_EVALUATIONS} evaluations"
    print_table(title, ["problem", "genes", "evoframe", "without the projection"], map(row, PROGRAMMES))


NOISY = {  # the genes, the true costs, and the deviation of the noise
    "sphere": (10, bowl(10, reach=4), 1.0),
    "sphere, light noise": (10, bowl(10, reach=4), 0.01),
    "lopsided bowl": (10, lambda x: (np.exp(x - 1) - x).sum(axis=1), 1.0),
    "Rastrigin": (10, rastrigin(10, 5.0), 1.0),
    "rotated ellipsoid of condition 100 (unseen)": (10, bowl(10, 100, 4, is_rotated=True), 10.0),
    "sphere of more genes (unseen)": (40, bowl(40, reach=4), 1.0),
    "Rosenbrock (unseen)": (5, rosenbrock, 1.0),
}


def true_value(name: str, seed: int, solver: str = "rescore") -> float:
    """Of our best genome, or of the mean of pycma's population of 100."""
    (genes, costs, deviation), rng = NOISY[name], np.random.default_rng([seed, 1])

    def noisy(x: Floats) -> Floats:
        return costs(x) + deviation * rng.normal(size=len(x))

    if solver == "pycma":
        found = np.clip(with_pycma(noisy, genes, 5, NOISY_EVALUATIONS, seed, popsize=100).xfavorite, -5, 5)
    else:
        genome = ef.Real(-5, 5, size=genes)
        found = minimum(noisy, genome, NOISY_EVALUATIONS, seed, rescore=solver == "rescore").best_genome
    return float(costs(found[None])[0])


def noise() -> None:
    solvers = ("rescore", "default", "pycma")

    def row(name: str) -> list[object]:
        medians = [float(np.median([true_value(name, seed, solver) for seed in SEEDS])) for solver in solvers]
        return [name, NOISY[name][0], NOISY[name][2], *medians]

    title = f"Median true value of the answer after {NOISY_EVALUATIONS} evaluations"
    print_table(title, ["problem", "genes", "noise", *solvers], map(row, NOISY))


def seconds_to_target(solver: str, costs: Costs, genes: int, seed: int) -> tuple[float, int]:
    """CPU seconds, and evaluations. Both begin again with twice the population if they are stuck."""
    import genoxide

    began = time.process_time()
    if solver == "genoxide":
        box = genoxide.Real((-5, 5), length=genes)
        peer = genoxide.Cmaes(box, restarts="ipop", objective="minimize", seed=seed)
        evaluations = peer.run(costs, target=TARGET, batch=True).evaluations
    else:
        keys = {"algorithm": solver, "stop": {"target": TARGET, "evaluations": 10**8}, "seed": seed}
        evaluations = ef.minimize(
            costs, ef.Real(-5, 5, size=genes), vectorized=True, threads=1, **keys
        ).evaluations
    return time.process_time() - began, evaluations


CHEAP = [("sphere", bowl(10, reach=4), 10), *(("Rosenbrock", rosenbrock, genes) for genes in (10, 30, 100))]


def cheap() -> None:
    solvers = ("genoxide", "cma_es", "auto")

    def row(name: str, costs: Costs, genes: int) -> list[object]:
        runs = [[seconds_to_target(solver, costs, genes, seed) for solver in solvers] for seed in SEEDS]
        seconds, evaluations = np.median(runs, axis=0).T
        return [name, genes, *seconds, *(seconds[1:] / seconds[0]), *evaluations]

    columns = [
        *solvers,
        "cma_es over genoxide",
        "auto over genoxide",
        *(f"{each}'s evaluations" for each in solvers),
    ]
    print_table(f"Median CPU seconds to reach {TARGET}", ["problem", "genes", *columns], starmap(row, CHEAP))


if __name__ == "__main__":
    report(__doc__, {"many": many, "equalities": equalities, "noise": noise, "cheap": cheap})
