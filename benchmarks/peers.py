"""genoxide, pymoo, PyGAD and DEAP, each set up to run a plain generational GA as quickly as it can.

Every function runs a number of generations with binary tournaments, crossing every pair and mutating one
gene of a child on average. Bits use two-point crossover and flips, reals SBX and polynomial mutation. The
objective is maximised.
"""

import array
import random
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import genoxide
import numpy as np
import pygad
from deap import algorithms, base, creator, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

from evoframe.compute.arrays import Array


class Task(NamedTuple):
    objective: Callable[[Array], Array]
    genes: int
    reach: float | None  # reals lie within ± this; None for bits
    vectorized: bool


def genoxide_seconds(task: Task, population: int, generations: int) -> float:
    """A whole run, since a callback would slow it. It breeds and evaluates on one thread."""
    if task.reach is None:
        genome = genoxide.Binary(task.genes)
        operators = {
            "crossover": genoxide.PointCrossover(2),
            "mutation": genoxide.BitFlip(rate=1 / task.genes),
        }
    else:
        genome = genoxide.Real((-task.reach, task.reach), length=task.genes)
        mutation = genoxide.PolynomialMutation(20, rate=1 / task.genes)
        operators = {"crossover": genoxide.SimulatedBinaryCrossover(15), "mutation": mutation}
    ga = genoxide.Ga(
        genome,
        population_size=population,
        select=genoxide.Tournament(2),
        crossover_rate=1.0,
        seed=1,
        **operators,
    )
    began = time.perf_counter()
    ga.run(task.objective, generations=generations, batch=task.vectorized)
    return time.perf_counter() - began


class PymooProblem(Problem):
    """A vectorised function to minimise, as pymoo takes it."""

    def __init__(self, costs: Callable[[Array], Array], **shape: Any) -> None:
        super().__init__(**shape)
        self.costs = costs

    def _evaluate(self, x: Array, out: dict[str, Array], *_args: Any, **_kwargs: Any) -> None:
        out["F"] = self.costs(x)


def run_pymoo(task: Task, population: int, generations: int, mark: Callable[[], None]) -> None:
    """`mark` is called after each generation, here and below."""
    if task.reach is None:
        bounds = {"xl": 0, "xu": 1, "vtype": bool}
        operators = {
            "sampling": BinaryRandomSampling(),
            "crossover": TwoPointCrossover(prob=1.0),
            "mutation": BitflipMutation(prob=1.0, prob_var=1 / task.genes),
        }
    else:
        bounds = {"xl": -task.reach, "xu": task.reach}
        operators = {"crossover": SBX(prob=1.0, eta=15), "mutation": PM(prob=1.0, eta=20)}
    problem = PymooProblem(lambda x: -task.objective(x), n_var=task.genes, **bounds)
    algorithm = GA(pop_size=population, eliminate_duplicates=False, **operators)
    minimize(problem, algorithm, ("n_gen", generations + 1), seed=1, callback=lambda _: mark())


def run_pygad(task: Task, population: int, generations: int, mark: Callable[[], None]) -> None:
    """PyGAD keeps its quickest operators on reals too: two-point crossover and random mutation."""
    low, high = (0, 2) if task.reach is None else (-task.reach, task.reach)
    pygad.GA(
        num_generations=generations,
        sol_per_pop=population,
        num_parents_mating=population,
        num_genes=task.genes,
        gene_type=np.int8 if task.reach is None else float,
        init_range_low=low,
        init_range_high=high,
        fitness_func=lambda _ga, genomes, _rows: task.objective(genomes),
        fitness_batch_size=population,
        parent_selection_type="tournament",
        K_tournament=2,
        keep_elitism=1,
        crossover_type="two_points",
        crossover_probability=1.0,
        mutation_num_genes=1,
        mutation_by_replacement=True,
        random_mutation_min_val=low,
        random_mutation_max_val=high,
        on_generation=lambda _: mark(),
        random_seed=1,
        suppress_warnings=True,
    ).run()


creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Bits", array.array, typecode="b", fitness=creator.Fitness)
creator.create("Reals", array.array, typecode="d", fitness=creator.Fitness)


def run_deap(task: Task, population: int, generations: int, mark: Callable[[], None]) -> None:
    """Individuals are `array.array`, which DEAP clones far sooner than lists."""
    random.seed(1)
    rng, toolbox, rate = np.random.default_rng(1), base.Toolbox(), 1 / task.genes
    if task.reach is None:
        members = [creator.Bits(row) for row in rng.integers(0, 2, (population, task.genes)).tolist()]
        toolbox.register("mate", tools.cxTwoPoint)
        toolbox.register("mutate", tools.mutFlipBit, indpb=rate)
    else:
        bounds = {"low": -task.reach, "up": task.reach}
        members = [creator.Reals(row) for row in rng.uniform(*bounds.values(), (population, task.genes))]
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, **bounds)
        toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, indpb=rate, **bounds)
    for _ in range(generations + 1):
        for member, value in zip(members, task.objective(np.array(members)).tolist(), strict=True):
            member.fitness.values = (value,)
        members = algorithms.varAnd(tools.selTournament(members, population, 2), toolbox, 1.0, 1.0)
        mark()


PYTHON_PEERS = {"pymoo": run_pymoo, "PyGAD": run_pygad, "DEAP": run_deap}
