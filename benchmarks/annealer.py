"""The simulated annealer and the tabu search of dwave-samplers, set up to do their best."""

import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

from benchmarks.spin_instances import Trace
from evoframe.compute.threads import Threads
from evoframe.objective.own_class import choose_problem
from evoframe.problems.spin.pilot import freezing
from evoframe.problems.spin.problem import SpinProblem

GROWTH = 1.5  # from one read to the next, as with our restarts
MOST_TABU_SPINS = 7000  # it holds a dense matrix of floats, several times over


def as_bqm(problem: SpinProblem) -> dimod.BinaryQuadraticModel:
    first, second, couplings = problem.bonds()
    return dimod.BQM.from_numpy_vectors(-problem.model.fields, (first, second, -couplings), 0, "SPIN")


def freezing_range(problem: SpinProblem) -> tuple[float, float]:
    """Where single flips freeze on the whole model, by our pilot. Its default schedule mostly misses that."""
    model, sign = problem.model, -1 if problem.maximise[0] else 1
    start, end = freezing(
        lambda genomes, temperature, *rest: model.sweep(genomes, temperature, 0.0, *rest),
        lambda genomes: sign * problem.evaluate(genomes, Threads()),
        problem.space.sample(16, np.random.default_rng(0)),
        slice(None),
        model.scale,
    )
    # Hotter where we start hotter, and for hubs, which it cannot warm on their own.
    hubs = problem.survey.largest_field ** (1 / 3) if problem.survey.hubs else 1
    return start * max(hubs, 1.4 if model.rows.is_dense else 1), end


def tuned_betas(start: float, end: float, sweeps: int) -> np.ndarray:
    """T falls in equal steps, and then comes a quench."""
    quench = min(max(10, sweeps // 20), 1000)
    return np.append(1 / np.linspace(start, end, sweeps), np.geomspace(1 / end, 100 / end, quench))


def peer_trace(peer: str, keys: dict[str, Any], seconds: float) -> Trace:
    """The reads of two processes, each of which searches for all the seconds."""
    with ProcessPoolExecutor(2) as pool:
        return sorted(itertools.chain(*pool.map(partial(PEERS[peer], keys, seconds), (1, 2))))


def _annealed(keys: dict[str, Any], seconds: float, seed: int) -> Trace:
    """Only the time in the sampler's compiled loop counts."""
    problem = choose_problem(keys).build()
    bqm, temperatures, rng = as_bqm(problem), freezing_range(problem), np.random.default_rng(seed)
    trace, spent, sweeps = [], 0.0, 100.0
    while spent < 0.97 * seconds and sweeps >= 10:
        schedule = {"beta_schedule_type": "custom", "beta_schedule": tuned_betas(*temperatures, int(sweeps))}
        samples = SimulatedAnnealingSampler().sample(bqm, seed=int(rng.integers(2**31)), **schedule)
        took = samples.info["timing"]["sampling_ns"] * 1e-9
        spent += took
        trace.append((spent, _value(problem, samples)))
        # The last read takes all the time that is left.
        room = (seconds - spent) / took
        sweeps *= GROWTH if room > GROWTH + GROWTH**2 else room
    return trace


def _tabu_searched(keys: dict[str, Any], seconds: float, seed: int) -> Trace:
    """One read, which restarts by itself. Its set-up is free, and only its last value is known."""
    problem = choose_problem(keys).build()
    if problem.space.genes > MOST_TABU_SPINS:
        return []
    bqm, began = as_bqm(problem), time.perf_counter()
    samples = TabuSampler().sample(bqm, timeout=round(1000 * seconds), seed=seed)
    return [(min(seconds, time.perf_counter() - began), _value(problem, samples))]


def _value(problem: SpinProblem, samples: dimod.SampleSet) -> float:
    spins = samples.record.sample[:, np.argsort(samples.variables)]
    return float(problem.evaluate(np.where(spins > 0, 1, problem.form.down).astype(np.int8), Threads())[0])


PEERS = {"annealer": _annealed, "tabu": _tabu_searched}
