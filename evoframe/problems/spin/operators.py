"""The operators that know a spin problem's couplings."""

from typing import Self

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Genomes, Indices
from evoframe.compute.streams import draw_seed
from evoframe.core.context import Context
from evoframe.core.operators import Crossover, LocalSearch, Mutation, Operator
from evoframe.core.problem import Problem
from evoframe.errors import wrong
from evoframe.problems.spin.local_fields.tabu import tabu_search
from evoframe.problems.spin.model import UNTIL_STILL, Clustering, IsingModel, families_in
from evoframe.problems.spin.penalties.moves import Kind
from evoframe.problems.spin.problem import SpinProblem

_REDUCE = (
    "Work on the spins that exact reduction leaves, and give the others their best values: "
    "those with at most three bonds, a field counting as one, or with one that outweighs the rest."
)


class _OnSpins(Operator):
    needs = "two_valued"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, SpinProblem)


def _spins(problem: Problem) -> SpinProblem:
    assert isinstance(problem, SpinProblem)
    return problem


def _model(problem: Problem, reduce: bool = False) -> IsingModel:
    return _spins(problem).survey.reduced if reduce else _spins(problem).model


def _charge(context: Context, work: float) -> None:
    context.work += _spins(context.problem).in_evaluations(work)


def _climb(genomes: Genomes, patience: int, context: Context) -> None:
    problem, origins = _spins(context.problem), context.origins
    origins = origins and (problem.spins_in(origins[0]), origins[1])
    with problem.changing(genomes) as spins:
        _charge(context, problem.model.climb(spins, patience, origins, context.threads))


class _Heated(_OnSpins, Mutation):
    sweeps: int = Field(
        default=10, ge=1, le=10**9, description="Sweeps a generation, times the restarts' effort."
    )
    temperature: float | None = Field(
        default=None,
        ge=0,
        description="A fixed temperature. Without it or a schedule, a fifth of a typical local field.",
    )

    def follows_schedule(self) -> bool:
        return self.temperature is None

    def _temperature(self, context: Context, scale: float) -> float:
        if self.temperature is not None:
            return self.temperature
        return context.heat.temperature if context.heat else scale / 5


class Thermal(_Heated):
    """Metropolis sweeps at the schedule's temperature, on spin problems; none once it is frozen."""

    name = "thermal"
    hubs: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Each spin's temperature is multiplied by this power of the size of its local field, "
        "relative to the mean. Above 0, hubs do not freeze long before the rest.",
    )
    reduce: bool = Field(default=False, description=_REDUCE)

    def fitted(self, problem: Problem, population: int) -> Self:
        _model(problem, self.reduce).prepare_sweeps(self.hubs)
        return self

    def mutate(self, genomes: Genomes, context: Context) -> None:
        model = _model(context.problem, self.reduce)
        if temperature := self._temperature(context, model.scale):
            sweeps, seed = round(self.sweeps * context.effort), draw_seed(context.rng)
            with _spins(context.problem).changing(genomes) as spins:
                _charge(context, model.sweep(spins, temperature, self.hubs, sweeps, seed, context.threads))


class ExchangeMoves(_Heated):
    """Metropolis moves that keep the constraints which a spin problem carries as penalties.

    A genome that breaks them is mended first. The sweeps are followed by a descent with the same moves.
    `evoframe check` says which constraints were found.
    """

    name = "exchange"
    keep: Kind | None = Field(
        default=None,
        description="`grid`: one bit on in each row and column. `groups`: a fixed count in each group. "
        "`exclusions`: no two on that exclude each other. By default, the first that the problem has.",
    )

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, SpinProblem) and bool(problem.survey.penalties)

    def fitted(self, problem: Problem, population: int) -> Self:
        found = _spins(problem).survey.penalties
        if self.keep is not None and self.keep not in found:
            raise wrong(
                "keep", f"must be what was found in this problem, {' or '.join(found)}; got {self.keep}"
            )
        return self.model_copy(update={"keep": self.keep or next(iter(found))})

    def mutate(self, genomes: Genomes, context: Context) -> None:
        found, threads = _spins(context.problem).survey.penalties, context.threads
        moves = found[self.keep or next(iter(found))]
        if temperature := self._temperature(context, moves.scale):
            sweeps, seed = round(self.sweeps * context.effort), draw_seed(context.rng)
            with _spins(context.problem).changing(genomes) as spins:
                _charge(context, moves.sweep(spins, temperature, sweeps, seed, threads))
                _charge(context, moves.sweep(spins, 0.0, UNTIL_STILL, seed, threads))


class Cluster(_OnSpins, Crossover):
    """Genetic renormalisation (Houdayer and Martin), on spin problems.

    Connected spins that keep their relative orientation in all parents merge into blocks, and those into
    larger ones as parents are dropped. Kernighan-Lin search then flips blocks, from the largest down.
    No child is worse than its first parent.
    """

    name = "cluster"
    parents: int = Field(default=6, ge=2, le=32, description="The most parents of one child.")
    shrink: float = Field(
        default=2.5,
        ge=1,
        description="Drop parents until a level is this much smaller. A dense model has one level.",
    )
    patience: int = Field(
        default=8, ge=0, le=64, description="Steps without gain before a cluster is given up."
    )
    reduce: bool = Field(default=False, description=_REDUCE)

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        problem, children = _spins(context.problem), genomes[pool]
        model, parents = _model(problem, self.reduce), problem.spins_in(genomes)
        families = families_in(pool, self.parents, context.rng)
        settings = Clustering(self.shrink, self.patience)
        with problem.changing(children) as spins:
            _charge(context, model.recombine(parents, families, spins, settings, context.threads))
        return children


class Descent(_OnSpins, LocalSearch):
    """Flip single spins while that gains, on spin problems."""

    name = "descent"

    def improve(self, genomes: Genomes, context: Context) -> None:
        _climb(genomes, 0, context)


class KernighanLin(_OnSpins, LocalSearch):
    """Grow a cluster from each spin by best gain and flip its best prefix, on spin problems."""

    name = "kernighan_lin"
    patience: int = Field(
        default=8, ge=1, le=64, description="Steps without gain before a cluster is given up."
    )

    def improve(self, genomes: Genomes, context: Context) -> None:
        _climb(genomes, self.patience, context)


class Tabu(_OnSpins, LocalSearch):
    """Tabu search, on spin problems: make the best flip even if it loses, and bar that spin for a while.

    A barred spin may flip if that beats the best state so far, which is the one that the child becomes.
    Each move looks at every spin, so it suits dense or small models.
    """

    name = "tabu"
    moves: float = Field(
        default=5.0,
        gt=0,
        le=10**9,
        description="Flips for each spin of the model, times the restarts' effort.",
    )
    tenure: int | None = Field(
        default=None,
        ge=0,
        le=10**9,
        description="The moves for which a spin is barred, plus 0 to 9 at random. By default each child "
        "draws its own, from 1 to a tenth of the spins.",
    )

    def fitted(self, problem: Problem, population: int) -> Self:
        _ = _model(problem).exact_bits  # made now, with the rest of the model
        return self

    def improve(self, genomes: Genomes, context: Context) -> None:
        model, rng = _model(context.problem), context.rng
        if self.tenure is None:
            tenures = (max(2.0, model.size / 10) ** rng.random(len(genomes))).astype(np.int64)
        else:
            tenures = np.full(len(genomes), self.tenure)
        moves = max(1, round(self.moves * model.size * context.effort))
        arguments = (model.down, moves, tenures, draw_seed(rng), context.threads)
        with _spins(context.problem).changing(genomes) as spins:
            _charge(context, tabu_search(model.exact_bits, spins, *arguments))
