"""Small budgets and noise: two mixed tuning problems beside Optuna, and a noisy sphere beside pycma.

python -m benchmarks.tuning --parts noise --solvers evoframe single-recipe --seeds 3
"""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Floats

Genome = dict[str, Any]
TRIALS = 200
NOISY_GENES, NOISY_EVALUATIONS = 10, 10_000
OURS: dict[str, dict[str, Any]] = {"evoframe": {}, "single-recipe": {"portfolio": "none"}}

NETWORK = {
    "rate": ef.Real(1e-6, 1, log=True),
    "decay": ef.Real(1e-8, 0.1, log=True),
    "dropout": ef.Real(0, 0.8),
    "layers": ef.Integer(1, 12),
    "width": ef.Integer(8, 512),
    "optimiser": ["sgd", "adam", "rmsprop", "adagrad"],
    "activation": ["tanh", "relu", "gelu"],
}
RIDGE = {
    "kernel": ["linear", "polynomial", "gaussian", "laplacian"],
    "penalty": ef.Real(1e-8, 100, log=True),
    "gamma": ef.Real(1e-4, 100, log=True),
    "degree": ef.Integer(1, 6),
    "features": ef.Integer(1, 10),
    "centred": [False, True],
}


def network_loss(x: Genome) -> float:
    """A made-up loss, least at 0, in which the best rate depends on the optimiser and the depth."""
    best_rate, handicap = {"sgd": (-1, 0.1), "adam": (-3, 0), "rmsprop": (-3.5, 0.05), "adagrad": (-2, 0.2)}[
        x["optimiser"]
    ]
    rate_error = math.log10(x["rate"]) - best_rate + 0.1 * (x["layers"] - 4)
    size_error = math.log2(x["layers"] * x["width"] / 768)
    loss = 1 - math.exp(-(rate_error**2) / 2) + 0.05 * size_error**2 + 0.01 * (x["layers"] - 4) ** 2
    loss += 0.02 * (math.log10(x["decay"]) + 4) ** 2 + (x["dropout"] - 0.2 - 0.05 * size_error) ** 2
    return loss + handicap + {"tanh": 0.15, "relu": 0.03, "gelu": 0}[x["activation"]]


@cache
def friedman_data() -> tuple[Floats, Floats]:
    """Friedman's first regression problem, in which five of ten features matter."""
    rng = np.random.default_rng(0)
    x = rng.random((160, 10))
    y = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + 10 * x[:, 3] + 5 * x[:, 4]
    return x, y + rng.normal(size=len(y))


def ridge_error(x: Genome) -> float:
    """The validation error of kernel ridge regression. This problem played no part in tuning."""
    from scipy.spatial.distance import cdist

    data, y = friedman_data()
    data = data[:, : x["features"]] - 0.5 * x["centred"]
    known = data[:80]
    if x["kernel"] in ("gaussian", "laplacian"):
        gram = np.exp(
            -x["gamma"] * cdist(data, known, "sqeuclidean" if x["kernel"] == "gaussian" else "cityblock")
        )
    else:
        gram = (1 + x["gamma"] * data @ known.T) ** (1 if x["kernel"] == "linear" else x["degree"])
    ridge = x["penalty"] + 1e-12 * gram.max()  # never singular
    weights = np.linalg.solve(gram[:80] + ridge * np.eye(80), y[:80])
    return float(np.mean((gram[80:] @ weights - y[80:]) ** 2))


def suggested(trial: Any, name: str, gene: Any) -> Any:
    """Optuna's value for a gene, or for each gene of a dict."""
    if isinstance(gene, dict):
        return {key: suggested(trial, f"{name}.{key}", inner) for key, inner in gene.items()}
    if isinstance(gene, list):
        place = trial.suggest_categorical(name, range(len(gene)))
        return suggested(trial, f"{name}.{place}", gene[place])
    if isinstance(gene, ef.Integer):
        return trial.suggest_int(name, gene.low, gene.high, log=gene.log)
    if isinstance(gene, ef.Real):
        return trial.suggest_float(name, gene.low, gene.high, log=gene.log)
    return gene


def tuned(solver: str, objective: Callable[[Genome], float], genes: dict[str, Any], seed: int) -> float:
    if solver in OURS:
        stop = {"evaluations": TRIALS}
        return ef.minimize(objective, ef.Mixed(genes), stop=stop, seed=seed, **OURS[solver]).best_value
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))  # the default, with a seed
    study.optimize(lambda trial: objective(suggested(trial, "", genes)), TRIALS)
    return study.best_value


def true_value_under_noise(solver: str, noise: float, seed: int) -> float:
    """Of the genome that the solver recommends: our best one, and the mean of pycma's distribution."""
    rng = np.random.default_rng(seed).spawn(1)[0]
    optimum = rng.uniform(-4, 4, NOISY_GENES)

    def noisy(batch: Any) -> list[float]:
        return (
            ((np.asarray(batch) - optimum) ** 2).sum(axis=1) + noise * rng.normal(size=len(batch))
        ).tolist()

    if solver == "pycma":
        import cma

        options = {
            "bounds": [-5, 5],
            "maxfevals": NOISY_EVALUATIONS,
            "seed": seed,
            "verbose": -9,
            "verb_log": 0,
        }
        search = cma.fmin2(None, np.zeros(NOISY_GENES), 2, options, restarts=9, parallel_objective=noisy)[1]
        found = search.result.xfavorite
    else:
        keys = {"rescore": True} if solver == "rescore" else OURS[solver]
        genome, stop = ef.Real(-5, 5, size=NOISY_GENES), {"evaluations": NOISY_EVALUATIONS}
        found = ef.minimize(noisy, genome, vectorized=True, stop=stop, seed=seed, **keys).best_genome
    return float(((found - optimum) ** 2).sum())


PARTS: dict[str, tuple[str, list[str], dict[str, Callable[..., float]]]] = {
    "mixed": (
        f"Best value in {TRIALS} evaluations",
        [*OURS, "optuna"],
        {
            "made-up network": partial(tuned, objective=network_loss, genes=NETWORK),
            "kernel ridge (unseen)": partial(tuned, objective=ridge_error, genes=RIDGE),
        },
    ),
    "noise": (
        f"Sphere of {NOISY_GENES} genes with normal noise: true value after {NOISY_EVALUATIONS} evaluations",
        [*OURS, "rescore", "pycma"],
        {f"deviation {noise}": partial(true_value_under_noise, noise=noise) for noise in (0.01, 1.0)},
    ),
}


def rows(cases: dict[str, Callable[..., float]], solvers: list[str], seeds: int) -> Iterator[list[Any]]:
    for label, case in cases.items():
        values = [[case(solver, seed=seed) for seed in range(1, seeds + 1)] for solver in solvers]
        yield [label, *np.median(values, axis=1).tolist()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--solvers", nargs="+", choices=[*OURS, "rescore", "optuna", "pycma"])
    parser.add_argument("--seeds", type=int, default=9)
    options = parser.parse_args()
    for part in options.parts:
        title, solvers, cases = PARTS[part]
        solvers = [solver for solver in solvers if solver in (options.solvers or solvers)]
        title += f", median of {options.seeds} seeds"
        print_table(title, ["problem", *solvers], rows(cases, solvers, options.seeds))


if __name__ == "__main__":
    main()
