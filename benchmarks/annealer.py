"""The simulated annealer of dwave-samplers, set up to do its best."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from benchmarks.spin_instances import Instance, Trace
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.problems.spin.problem import SpinProblem

GROWTH = 1.5  # from one read to the next, as with our restarts


def as_bqm(problem: SpinProblem) -> dimod.BinaryQuadraticModel:
    first, second, couplings = problem.bonds()
    return dimod.BQM.from_numpy_vectors(-problem.graph.fields, (first, second, -couplings), 0, "SPIN")


def tuned_betas(problem: SpinProblem, sweeps: int) -> np.ndarray:
    """The range in which a glass freezes, which its default schedule mostly misses, and then a quench."""
    quench = min(max(10, sweeps // 20), 1000)
    betas = np.append(np.linspace(1 / 0.55, 1 / 0.12, sweeps), np.geomspace(1 / 0.12, 1000, quench))
    return betas / problem.structure.scale


def anneal(instance: Instance) -> Trace:
    """The reads of two processes. Only the time in the sampler's compiled loop counts."""
    with ProcessPoolExecutor(2) as pool:
        return sorted(itertools.chain(*pool.map(partial(_reads, instance), (1, 2))))


def _reads(instance: Instance, seed: int) -> Trace:
    problem = load_config({"problem": instance.problem}, {}).plan.problem
    bqm, sampler, rng = as_bqm(problem), SimulatedAnnealingSampler(), np.random.default_rng(seed)
    trace, spent, sweeps = [], 0.0, 100.0
    while spent < 0.97 * instance.seconds and sweeps >= 10:
        schedule = {"beta_schedule_type": "custom", "beta_schedule": tuned_betas(problem, int(sweeps))}
        samples = sampler.sample(bqm, seed=int(rng.integers(2**31)), **schedule)
        took = samples.info["timing"]["sampling_ns"] * 1e-9
        spent += took
        spins = samples.record.sample[:, np.argsort(samples.variables)]
        genome = np.where(spins > 0, 1, problem.form.down).astype(np.int8)
        trace.append((spent, float(problem.evaluate(genome, Threads())[0])))
        # The last read takes all the time that is left.
        room = (instance.seconds - spent) / took
        sweeps *= GROWTH if room > GROWTH + GROWTH**2 else room
    return trace
