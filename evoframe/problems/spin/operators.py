"""The operators that know a spin problem's couplings."""

from typing import Self

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Array, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed
from evoframe.compute.threads import is_raised
from evoframe.core.context import Context
from evoframe.core.operators import Crossover, LocalSearch, Mutation, Operator
from evoframe.core.problem import Problem
from evoframe.problems.spin.climbing import climb
from evoframe.problems.spin.graph import Graph
from evoframe.problems.spin.multispin import blocks
from evoframe.problems.spin.problem import SpinProblem
from evoframe.problems.spin.renormalisation import recombine
from evoframe.problems.spin.sweeps import sweep_blocks, thresholds


class _OnSpins(Operator):
    needs = "two_valued"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, SpinProblem)


def _spins(problem: Problem) -> SpinProblem:
    assert isinstance(problem, SpinProblem)
    return problem


class Thermal(_OnSpins, Mutation):
    """Metropolis sweeps at the schedule's temperature, on spin problems; none once it is frozen.

    It works on 64 members at a time, so a population that is a multiple of 64 times the threads is best.
    """

    name = "thermal"
    sweeps: int = Field(
        default=10, ge=1, le=10**9, description="Sweeps a generation, times the restarts' effort."
    )
    temperature: float | None = Field(
        default=None,
        ge=0,
        description="A fixed temperature. Without it or a schedule, a fifth of a typical local field.",
    )

    def fitted(self, problem: Problem, population: int) -> Self:
        _ = _spins(problem).sweep_graph  # made now, with the rest of the model
        return self

    def follows_schedule(self) -> bool:
        return self.temperature is None

    def mutate(self, genomes: Genomes, context: Context) -> None:
        problem, temperature = _spins(context.problem), self.temperature
        if temperature is None:
            temperature = context.heat.temperature if context.heat else problem.structure.scale / 5
        if temperature == 0:
            return
        model, threads = problem.sweep_graph, context.threads
        sweeps, count = round(self.sweeps * context.effort), blocks(len(genomes))
        work = count * (sweeps + 4.0) * (len(model.neighbours) + 2 * len(model.sites))
        arguments = (problem.form.down, thresholds(model, temperature), sweeps, draw_seed(context.rng))
        threads.share(sweep_blocks, count, model, genomes, *arguments, threads.halt, work=work)


class Cluster(_OnSpins, Crossover):
    """Genetic renormalisation (Houdayer and Martin), on spin problems.

    Connected spins that keep their relative orientation in all parents merge into blocks, and those into
    larger ones as parents are dropped. Kernighan-Lin search then flips blocks, from the largest down.
    No child is worse than its first parent.
    """

    name = "cluster"
    parents: int = Field(default=6, ge=2, le=32, description="The most parents of one child.")
    shrink: float = Field(default=2.5, ge=1, description="Drop parents until a level is this much smaller.")
    patience: int = Field(
        default=8, ge=0, le=64, description="Steps without gain before a cluster is given up."
    )

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        problem, threads, children = _spins(context.problem), context.threads, genomes[pool]
        # Distinct offsets into the shuffled pool give distinct mates.
        offsets = np.append(0, 1 + context.rng.permutation(len(pool) - 1)[: self.parents - 1])
        families = pool[(np.arange(len(pool))[:, None] + offsets) % len(pool)]
        settings = (problem.form.down, self.shrink, self.patience, problem.slack, threads.halt)
        work = 30.0 * len(pool) * len(problem.graph.neighbours)
        threads.share(recombine, len(pool), problem.graph, genomes, families, children, *settings, work=work)
        return children


class Descent(_OnSpins, LocalSearch):
    """Flip single spins while that gains, on spin problems."""

    name = "descent"

    def improve(self, genomes: Genomes, context: Context) -> None:
        _improve(genomes, context, patience=0)


class KernighanLin(_OnSpins, LocalSearch):
    """Grow a cluster from each spin by best gain and flip its best prefix, on spin problems."""

    name = "kernighan_lin"
    patience: int = Field(
        default=8, ge=1, le=64, description="Steps without gain before a cluster is given up."
    )

    def improve(self, genomes: Genomes, context: Context) -> None:
        _improve(genomes, context, self.patience)


def _improve(genomes: Genomes, context: Context, patience: int) -> None:
    problem, threads = _spins(context.problem), context.threads
    origins, lineage = context.origins or (genomes, np.empty(0, np.int64))
    settings = (problem.form.down, patience, problem.slack, threads.halt)
    work = (3.0 + 5 * patience) * len(genomes) * (len(problem.graph.neighbours) + genomes.shape[1])
    threads.share(_climb_rows, len(genomes), problem.graph, genomes, origins, lineage, *settings, work=work)


@kernel
def _climb_rows(
    graph: Graph,
    genomes: Genomes,
    origins: Genomes,
    lineage: Indices,
    down: int,
    patience: int,
    slack: float,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    size = genomes.shape[1]
    spins, is_seed = np.empty(size, np.int8), np.empty(size, np.bool_)
    for row in range(start, stop):
        if is_raised(halt):
            return
        genes, seeds = genomes[row], size
        for site in range(size):
            spins[site], is_seed[site] = 1 if genes[site] > 0 else -1, len(lineage) == 0
        if len(lineage):  # the origin is a local optimum, so look only where a bond or a field has changed
            origin, seeds = origins[lineage[row]], 0
            for site in range(size):
                if genes[site] != origin[site]:
                    seeds += 1
                    is_seed[site] |= graph.fields[site] != 0
                    for bond in range(graph.starts[site], graph.starts[site + 1]):
                        other = graph.neighbours[bond]
                        if genes[other] == origin[other]:
                            is_seed[site] = is_seed[other] = True
        if seeds:
            climb(graph, spins, is_seed, patience, slack, halt)
            for site in range(size):
                genes[site] = 1 if spins[site] > 0 else down
