"""The spin solver's raw speed. Name tables to run only those: sweeps, threads, growth, large, dense."""

import json
import os
import signal
import subprocess
import sys
import time
from typing import Any

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import evoframe as ef
from benchmarks.annealer import as_bqm, freezing_range, tuned_betas
from benchmarks.measure import best_seconds, print_table
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.problems.spin.generated import SpinGlass
from evoframe.problems.spin.operators import Thermal

GLASSES = {
    "2D ±J, 10,000 spins": {"size": 100, "dimensions": 2, "couplings": "pm1"},
    "3D ±J, 2,744 spins": {"size": 14, "couplings": "pm1"},
    "3D Gaussian, 2,744 spins": {"size": 14},
    "SK Gaussian, 500 spins": {"model": "sk", "size": 500},
}
LARGE = {"3D, 10⁶ spins": {"size": 100}, "SK, 2,000 spins": {"model": "sk", "size": 2000}}
_LARGE_RUN = """
import json, resource, signal, sys, evoframe as ef
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
problem, stop = json.loads(sys.argv[1])
ef.run({"problem": problem | {"size": 4}}, stop={"generations": 30})
started = lambda result: print(flush=True) if result.generations == 0 else None
result = ef.run({"problem": problem}, stop=stop, seed=1, threads=2, callback=started)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([result.seconds, result.details["energy_per_spin"], peak / 1e9]), flush=True)
"""
_DENSE_RUN = """
import json, resource, sys, time, evoframe as ef
from benchmarks.spin_instances import palubeckis_matrix
matrix = palubeckis_matrix(7000, 100, 74000)
ef.run(ef.Qubo(matrix[:1000, :1000]), stop={"generations": 15})
began = time.perf_counter()
result = ef.run(ef.Qubo(matrix, sense="max"), stop={"seconds": float(sys.argv[1])}, seed=1, threads=2)
set_up = time.perf_counter() - began - result.seconds
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([result.seconds, set_up, 100 * (1 - result.best_value / 20446407), peak / 1e9]))
"""


def sweep_rates(label: str) -> list[Any]:
    problem, sweeps = SpinGlass(**GLASSES[label]).build(), 200
    context = Context(problem, np.random.default_rng(1), Threads(1))
    genomes = problem.space.sample(64, context.rng)
    thermal = Thermal(sweeps=sweeps, temperature=problem.model.scale / 4)
    ours = best_seconds(lambda: thermal.mutate(genomes, context)) / (sweeps * genomes.size)
    bqm, betas = as_bqm(problem), tuned_betas(*freezing_range(problem), 1000)
    schedule = {"beta_schedule_type": "custom", "beta_schedule": betas}
    reads = [SimulatedAnnealingSampler().sample(bqm, seed=seed, **schedule) for seed in range(3)]
    theirs = min(read.info["timing"]["sampling_ns"] for read in reads) / (len(betas) * problem.space.genes)
    return [label, ours * 1e9, theirs, theirs / (ours * 1e9)]


def thread_gain(label: str) -> list[Any]:
    glass, stop = SpinGlass(**GLASSES[label]), {"evaluations": 4000 if label.startswith("SK") else 10_000}
    runs = [ef.run(glass, stop=stop, seed=1, threads=threads) for threads in (1, 2) * 3]
    one, two = (min(run.seconds for run in runs[first::2]) for first in (0, 1))
    return [label, one, two, one / two, "yes" if runs[0].history == runs[1].history else "no"]


def growth(size: int) -> list[Any]:
    ends: list[float] = []
    settings = {"population": 128, "stop": {"generations": 12}, "seed": 1, "threads": 2}
    ef.run(SpinGlass(size=size), callback=lambda result: ends.append(result.seconds), **settings)
    bonds = 3 * size**3
    return [bonds, (ends[10] - ends[0]) / 10 / bonds * 1e9, (ends[12] - ends[11]) / bonds * 1e9]


def large(label: str) -> list[Any]:
    def started(stop: dict[str, float]) -> subprocess.Popen[str]:
        given = json.dumps([{"name": "spin_glass", **LARGE[label]}, stop])
        process = subprocess.Popen(
            [sys.executable, "-c", _LARGE_RUN, given], stdout=subprocess.PIPE, text=True
        )
        process.stdout.readline()
        return process

    short, long = (json.loads(started({"seconds": seconds}).communicate()[0]) for seconds in (2, 20))
    process = started({"seconds": 60})
    time.sleep(5)
    os.kill(process.pid, signal.SIGINT)
    asked = time.perf_counter()
    process.communicate()
    return [label, short[0], f"{long[0]:.2f}", f"{long[1]:.4f}", long[2], time.perf_counter() - asked]


def dense(seconds: float) -> list[Any]:
    printed = subprocess.run(
        [sys.executable, "-c", _DENSE_RUN, str(seconds)], stdout=subprocess.PIPE, check=True
    )
    return [seconds, *json.loads(printed.stdout)]


TABLES = {
    "sweeps": (
        "Nanoseconds a spin update, one thread",
        ["problem", "evoframe", "dwave-samplers", "ratio"],
        map(sweep_rates, GLASSES),
    ),
    "threads": (
        "The whole solver, for a fixed number of evaluations; best of 3",
        ["problem", "seconds, 1 thread", "2 threads", "ratio", "same run"],
        map(thread_gain, GLASSES),
    ),
    "growth": (
        "Nanoseconds a bond in one generation: 3D Gaussian, population 128, two threads",
        ["bonds", "annealing", "recombining"],
        map(growth, (10, 22, 46)),
    ),
    "large": (
        "Large problems",
        ["problem", "seconds, 2 asked", "20 asked", "energy per spin", "peak GB", "Ctrl-C to exit, s"],
        map(large, LARGE),
    ),
    "dense": (
        "p7000.3 from a numpy matrix of floats, which the peak includes",
        ["seconds asked", "taken", "of set-up", "percent short", "peak GB"],
        map(dense, (0.1, 2)),
    ),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        print_table(*TABLES[name])
