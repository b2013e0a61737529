"""Small budgets: two mixed tuning problems beside Optuna.

python -m benchmarks.tuning --solvers evoframe single-recipe --seeds 3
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


CASES: dict[str, Callable[..., float]] = {
    "made-up network": partial(tuned, objective=network_loss, genes=NETWORK),
    "kernel ridge (unseen)": partial(tuned, objective=ridge_error, genes=RIDGE),
}


def rows(solvers: list[str], seeds: int) -> Iterator[list[Any]]:
    for label, case in CASES.items():
        values = [[case(solver, seed=seed) for seed in range(1, seeds + 1)] for solver in solvers]
        yield [label, *np.median(values, axis=1).tolist()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="+", choices=[*OURS, "optuna"], default=[*OURS, "optuna"])
    parser.add_argument("--seeds", type=int, default=9)
    options = parser.parse_args()
    title = f"Best value in {TRIALS} evaluations, median of {options.seeds} seeds"
    print_table(title, ["problem", *options.solvers], rows(options.solvers, options.seeds))


if __name__ == "__main__":
    main()
