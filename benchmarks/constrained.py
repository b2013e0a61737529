"""Constraints: the g-problems of CEC 2006 as pymoo has them, at default settings, beside pymoo's ISRES.

python -m benchmarks.constrained --problems g5 g13 --solvers evoframe --seeds 1
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from pymoo.problems import get_problem

import evoframe as ef
from benchmarks.measure import print_table
from evoframe.compute.arrays import Floats

TOLERANCE = 1e-4  # of an equality, and of the value above the optimum
GROUPS = {
    "inequalities": ["g1", "g2", "g4", "g6", "g7", "g9", "g10", "g11", "g18"],
    "equalities": ["g3", "g5", "g13", "g14", "g15"],
    "unseen": ["g8", "g12", "g16", "g17", "g19", "g21", "g23", "g24"],  # these played no part in tuning
}


class Recorded:
    """A problem that works out each batch once, and keeps the gap of each genome; infinite if infeasible."""

    def __init__(self, name: str) -> None:
        self.problem = get_problem(name)
        self.optimum = float(self.problem.pareto_front().ravel()[0])
        self.gaps: list[float] = []

    def __call__(self, batch: Floats) -> tuple[Floats, Floats, Floats]:
        """The values, the inequalities and the equalities."""
        out: dict[str, Any] = {"G": np.empty(0), "H": np.empty(0)}
        with np.errstate(all="ignore"):
            self.problem._evaluate(batch, out)  # pymoo's own wrapper would take most of the time
        values, g, h = (_columns(out[key], len(batch)) for key in "FGH")
        is_feasible = (g <= 0).all(axis=1) & (abs(h) <= TOLERANCE).all(axis=1) & ~np.isnan(values[:, 0])
        self.gaps += np.where(is_feasible, values[:, 0] - self.optimum, np.inf).tolist()
        return values[:, 0], g, h


def _columns(table: Any, rows: int) -> Floats:
    return np.column_stack(table) if isinstance(table, list) else table.reshape(rows, table.size // rows)


def with_evoframe(
    task: Recorded, evaluations: int, seed: int, by_hand: bool = False, **settings: Any
) -> None:
    """`by_hand` gives the equalities as inequalities, `abs(h) - tolerance`."""
    latest: list[Floats] = []

    def objective(batch: Floats) -> Floats:
        latest[:] = task(batch)
        return latest[0]

    keys: dict[str, Any] = {"constraints": lambda _: np.hstack([latest[1], abs(latest[2]) - TOLERANCE])}
    if task.problem.n_eq_constr and not by_hand:
        keys = {"equalities": lambda _: latest[2], "tolerance": TOLERANCE}
        keys |= {"constraints": lambda _: latest[1]} if task.problem.n_ieq_constr else {}
    stop = {"evaluations": evaluations, "target": task.optimum + TOLERANCE}
    genome = ef.Real(task.problem.xl, task.problem.xu)
    ef.minimize(objective, genome, vectorized=True, stop=stop, seed=seed, threads=1, **keys, **settings)


def with_isres(task: Recorded, evaluations: int, seed: int) -> None:
    """With the settings of pymoo's manual."""
    from pymoo.algorithms.soo.nonconvex.isres import ISRES

    search = ISRES(n_offsprings=200, rule=1 / 7, gamma=0.85, alpha=0.2)
    search.setup(task.problem, termination=("n_eval", evaluations), seed=seed)
    while search.has_next() and min(task.gaps, default=np.inf) > TOLERANCE:
        members = search.ask()
        search.evaluator.eval(task.problem, members)
        task(members.get("X"))
        search.tell(members)


Solver = Callable[[Recorded, int, int], None]
SOLVERS: dict[str, Solver] = {
    "evoframe": with_evoframe,
    "by-hand": partial(with_evoframe, by_hand=True),
    "single-recipe": partial(with_evoframe, portfolio="none"),
    "isres": with_isres,
}


def rows(solver: Solver, names: list[str], options: argparse.Namespace) -> Iterator[list[Any]]:
    solved = feasible_early = 0
    for name in names:
        tasks = [Recorded(name) for _ in range(options.seeds)]
        for seed, task in enumerate(tasks, 1):
            solver(task, options.evaluations, seed)
        gaps = [min(task.gaps[: options.evaluations]) for task in tasks]
        early = [min(task.gaps[: 100 * task.problem.n_var]) for task in tasks]
        hits, early_hits = sum(gap <= TOLERANCE for gap in gaps), int(np.isfinite(early).sum())
        solved, feasible_early = solved + hits, feasible_early + early_hits
        spent = round(np.median([len(task.gaps) for task in tasks]))
        yield [name, hits, max(gaps), spent, early_hits, float(np.median(early))]
    yield [f"all {len(names) * options.seeds} runs", solved, "", "", feasible_early, ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--problems", nargs="+", default=[name for names in GROUPS.values() for name in names]
    )
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--evaluations", type=int, default=100_000)
    options = parser.parse_args()
    columns = [
        "problem",
        "solved",
        "worst gap",
        "median evaluations",
        "feasible at 100 a gene",
        "median gap then",
    ]
    for solver in options.solvers:
        for group, members in GROUPS.items():
            names = [name for name in members if name in options.problems]
            if names and not (solver == "by-hand" and group == "inequalities"):
                title = f"{solver}, {group}: feasible and within 1e-4, in {options.evaluations} evaluations"
                print_table(title, columns, rows(SOLVERS[solver], names, options))


if __name__ == "__main__":
    main()
