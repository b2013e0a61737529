"""Four small scikit-learn tuning tasks with mixed genes, beside Optuna's TPE.

python -m benchmarks.learners --solvers evoframe --seeds 3
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from sklearn import datasets
from sklearn.decomposition import PCA
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeRegressor

import evoframe as ef
from benchmarks.measure import print_table
from benchmarks.tuning import Genome, tuned

BUDGETS = (50, 100, 200)
TRAINED_ON = 150  # rows, so that a fit takes milliseconds; up to 400 others give the error
SCALERS = {"standard": StandardScaler, "range": MinMaxScaler}


@cache
def split(name: str, scaler: str | None = None) -> tuple[Any, ...]:
    if name == "friedman":
        x, y = datasets.make_friedman1(550, noise=1, random_state=0)
    else:
        x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    known, unseen = np.split(np.random.default_rng(0).permutation(len(y))[: TRAINED_ON + 400], [TRAINED_ON])
    x = SCALERS[scaler]().fit(x[known]).transform(x) if scaler else x
    return x[known], y[known], x[unseen], y[unseen]


def squared_error(learner: Any, name: str) -> float:
    x, y, unseen, truth = split(name)
    return float(np.mean((learner.fit(x, y).predict(unseen) - truth) ** 2))


def svm(genome: Genome) -> float:
    x, y, unseen, truth = split("digits", genome["scaler"])
    return 100 * (1 - SVC(C=genome["C"], **genome["kernel"]).fit(x, y).score(unseen, truth))


def neighbours(genome: Genome) -> float:
    """Brier's score, in percent."""
    x, y, unseen, truth = split("breast_cancer", genome["scaler"])
    pca = PCA(genome["components"], whiten=genome["whiten"]).fit(x)
    learner = KNeighborsClassifier(
        genome["count"], weights=genome["weights"], p=genome["p"], algorithm="brute"
    )
    chances = learner.fit(pca.transform(x), y).predict_proba(pca.transform(unseen))[:, 1]
    return 100 * float(np.mean((chances - truth) ** 2))


def tree(genome: Genome) -> float:
    return squared_error(DecisionTreeRegressor(random_state=0, **genome), "diabetes")


def boosting(genome: Genome) -> float:
    return squared_error(GradientBoostingRegressor(random_state=0, **genome), "friedman")


GAMMA = ef.Real(1e-6, 10, log=True)
TASKS: dict[str, tuple[Callable[[Genome], float], Genome]] = {
    "SVM on digits": (
        svm,
        {
            "scaler": [None, *SCALERS],
            "C": ef.Real(1e-3, 1e3, log=True),
            "kernel": [
                {"kernel": "linear"},
                {"kernel": "rbf", "gamma": GAMMA},
                {"kernel": "poly", "gamma": GAMMA, "degree": ef.Integer(2, 5), "coef0": ef.Real(0, 2)},
            ],
        },
    ),
    "neighbours on breast cancer": (
        neighbours,
        {
            "scaler": [None, *SCALERS],
            "components": ef.Integer(1, 30),
            "whiten": [False, True],
            "count": ef.Integer(1, 100, log=True),
            "weights": ["uniform", "distance"],
            "p": [1, 2],
        },
    ),
    "tree on diabetes": (
        tree,
        {
            "splitter": ["best", "random"],
            "criterion": ["squared_error", "poisson"],
            "max_depth": [None, ef.Integer(1, 12)],
            "min_samples_leaf": ef.Integer(1, 60, log=True),
            "max_features": ef.Real(0.1, 1),
            "ccp_alpha": ef.Real(1e-3, 1e3, log=True),
        },
    ),
    "boosting on Friedman's data": (
        boosting,
        {
            "n_estimators": ef.Integer(2, 20),
            "learning_rate": ef.Real(0.01, 1, log=True),
            "max_depth": ef.Integer(1, 6),
            "min_samples_leaf": ef.Integer(1, 40, log=True),
            "subsample": ef.Real(0.3, 1),
            "max_features": [None, "sqrt", 0.6],
        },
    ),
}


def records(solver: str, task: str, seed: int) -> list[float]:
    """The least error within each budget, in one run of the largest."""
    (objective, genes), values = TASKS[task], []

    def recorded(genome: Genome) -> float:
        values.append(objective(genome))
        return values[-1]

    tuned(solver, recorded, genes, seed)
    return [min(values[:budget]) for budget in BUDGETS]


def rows(solvers: list[str], seeds: int) -> Iterator[list[Any]]:
    for task in TASKS:
        for solver in solvers:
            runs = np.array([records(solver, task, seed) for seed in range(1, seeds + 1)])
            errors = runs.std(axis=0, ddof=1) / np.sqrt(seeds)
            yield [
                task,
                solver,
                *(f"{mean:.4g} ± {error:.2g}" for mean, error in zip(runs.mean(axis=0), errors, strict=True)),
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--solvers", nargs="+", choices=["evoframe", "optuna"], default=["evoframe", "optuna"]
    )
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    title = f"Least error on held-out rows: mean and standard error of {options.seeds} seeds"
    columns = ["task", "solver", *(f"within {budget}" for budget in BUDGETS)]
    print_table(title, columns, rows(options.solvers, options.seeds))


if __name__ == "__main__":
    main()
