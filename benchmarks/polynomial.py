"""Constrained and higher-order models: beside HiGHS on linear ones, and beside OpenJij on spins.

Times are CPU seconds, so that a busy machine changes little; two threads halve them. With EVOFRAME_MILP_CACHE
naming a JSON file, HiGHS's results are kept there.
"""

import json
import math
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dimod

import evoframe as ef
from benchmarks import polynomial_instances as make
from benchmarks.measure import print_table
from benchmarks.report import report

_SEEDS = range(1, 6)
_SEED = 7  # of the instances; the defaults were tuned on others
_SMALL = {
    "knapsack, 50 items and 5 capacities": partial(make.knapsack, 50, 5),
    "bin packing, 18 items": partial(make.bin_packing, 18, 3.3),
    "generalised assignment, 5 × 30": partial(make.assignment, 5, 30),
    "set cover, 100 × 200": partial(make.set_cover, 100, 200, 0.04, 20),
}
_LARGE = {
    "knapsack, 500 items and 5 capacities": partial(make.knapsack, 500, 5),
    "bin packing, 57 items": partial(make.bin_packing, 57, 3.3),
    "generalised assignment, 10 × 150": partial(make.assignment, 10, 150),
    "the same of type D": partial(make.assignment, 10, 150, kind="D"),
    "set cover, 1,000 × 2,000": partial(make.set_cover, 1000, 2000, 0.01, 20),
}
_SPINS = {
    "3-spin glass, all triples of 60": partial(make.three_spin_glass, 60, None),
    "3-spin glass, 500 spins and 2,000 terms": partial(make.three_spin_glass, 500, 2000),
    "3-spin glass, 5,000 spins and 15,000 terms": partial(make.three_spin_glass, 5000, 15000),
    "XORSAT, 128 spins": partial(make.xorsat, 128),
    "XORSAT, 1,000 spins": partial(make.xorsat, 1000),
}


def _search(problem: Any, seconds: float, seed: int, target: float | None = None) -> tuple[float, float]:
    """The best feasible value within `seconds`, set-up included, and when it was found."""
    ef.run({"problem": problem}, stop={"generations": 0}, local_search={"sweeps": 1})  # loads the kernels
    began, found = time.process_time(), [(math.inf, math.inf)]

    def note(result: ef.Result) -> bool:
        if (now := time.process_time() - began) <= seconds and result.feasible:
            found.append((result.best_value, now))
        return now > seconds

    stop = {"seconds": 20 * seconds, "target": target}
    ef.run({"problem": problem}, stop=stop, seed=seed, threads=2, callback=note)
    return min(found)


def _to_target(problem: Any, seconds: float, target: float) -> list[Any]:
    runs = [_search(problem, seconds, seed, target + 1e-6) for seed in _SEEDS]
    times = [when if value <= target + 1e-6 else math.inf for value, when in runs]
    return [seconds, f"{sum(map(math.isfinite, times))} of {len(times)}", statistics.median(times)]


def _by_milp(name: str, cqm: dimod.CQM) -> list[float]:
    """HiGHS's value within a minute, its bound and its CPU seconds."""
    path = Path(os.environ.get("EVOFRAME_MILP_CACHE", os.devnull))
    known = json.loads(path.read_text()) if path.is_file() else {}
    if name not in known:
        began = time.process_time()
        known[name] = [*make.by_milp(cqm, 60), time.process_time() - began]
        path.write_text(json.dumps(known))
    return known[name]


def _linear(models: dict[str, Callable[..., dimod.CQM]], seconds: float, slack: float) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, model in models.items():
            cqm = model(seed=_SEED)
            problem = {"name": "cqm", "model": cqm}
            value, bound, spent = _by_milp(name, cqm)
            ours = _search(problem, seconds, 1, bound + 1e-6)[0]
            yield [name, value, bound, spent, ours, *_to_target(problem, seconds, value + slack * abs(value))]

    columns = [
        "model",
        "HiGHS",
        "its bound",
        "its seconds",
        "ours, first seed",
        "seconds allowed",
        "on target",
    ]
    print_table(f"Within {slack:.0%} of scipy.optimize.milp", [*columns, "median seconds"], rows())


def _known_optima() -> None:
    def rows(folder: Path) -> Iterator[list[Any]]:
        nug30 = {"name": "cqm", "model": make.quadratic_assignment("nug30")}
        yield ["nug30, within 1%", *_to_target(nug30, 20, 1.01 * 6124)]
        for kind, lean in (("planted", 1.0), ("hidden", 0.62)):
            for size, seconds in ((200, 2), (2000, 20)):
                (file := folder / f"{kind}{size}.cnf").write_text(make.planted_3sat(size, 4.2, _SEED, lean))
                yield [
                    f"{kind} 3-SAT, {size} variables",
                    *_to_target({"name": "maxsat", "file": file}, seconds, 0),
                ]

    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Known optima", ["model", "seconds allowed", "on target", "median seconds"], rows(Path(folder))
        )


def _by_openjij(terms: dict[tuple[int, ...], float], seconds: float, reads: int) -> float:
    """The median over the seeds, with as many sweeps as fit."""
    import openjij

    def sample(sweeps: int, reads: int, seed: int) -> tuple[float, float]:
        began = time.process_time()
        samples = openjij.SASampler().sample_hubo(
            terms, "SPIN", num_sweeps=sweeps, num_reads=reads, seed=seed
        )
        return samples.first.energy, time.process_time() - began

    set_up = min(sample(1, 1, 1)[1] for _ in range(2))
    sweeps = 100
    while (spent := sample(sweeps, 1, 1)[1] - set_up) < seconds / 10:
        sweeps *= 2
    sweeps = round(sweeps * (seconds - set_up) / spent / reads)
    return statistics.median(sample(sweeps, reads, seed)[0] for seed in _SEEDS)


def _spins(seconds: float = 2) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, model in _SPINS.items():
            terms = model(seed=_SEED)
            problem = ef.Hubo(terms, variables="spins")
            ours = statistics.median(_search(problem, seconds, seed)[0] for seed in _SEEDS)
            yield [
                name,
                *(f"{each:.1f}" for each in (ours, *(_by_openjij(terms, seconds, n) for n in (1, 10)))),
            ]

    columns = ["model", "evoframe", "OpenJij, one read", "OpenJij, ten reads"]
    print_table(f"Median energies after {seconds} seconds", columns, rows())


if __name__ == "__main__":
    small, large = partial(_linear, _SMALL, 4, 0.0), partial(_linear, _LARGE, 20, 0.02)
    report(__doc__, {"small": small, "large": large, "optima": _known_optima, "spins": _spins})
