"""A config's problem and operators, with the signatures that DEAP's algorithms call."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import cloudpickle
import numpy as np
from deap import base

from evoframe.compute.arrays import Genomes
from evoframe.compute.threads import Threads
from evoframe.config.loading import Source, load
from evoframe.config.resolving import resolve
from evoframe.core.context import Context, Memory
from evoframe.core.ranking import score
from evoframe.core.validation import in_usual_spelling
from evoframe.deap.arguments import members_and_count, whole_number
from evoframe.deap.chance import new_generator
from evoframe.deap.cloning import clone
from evoframe.deap.genes import overwrite
from evoframe.engine.plan import Plan
from evoframe.engine.recipe import Recipe
from evoframe.errors import InputError, short_repr, wrong
from evoframe.operators.adapters.by_part import must_learn
from evoframe.operators.adapters.deap_style import Individual, decoded_from, gene_lists

_ROLES = ("selection", "crossover", "mutation", "local_search")


class Fitness(base.Fitness):  # type: ignore[misc]
    """A fitness that carries its weights, so that no class has to be made at run time."""

    def __init__(self, weights: tuple[float, ...]) -> None:
        self.weights = weights

    def __deepcopy__(self, memo: dict[int, Any]) -> "Fitness":
        twin = Fitness(self.weights)
        twin.wvalues = self.wvalues
        return twin


@dataclass(frozen=True)
class Configured:
    """Its methods go into a toolbox, and can be pickled with it."""

    plan: Plan
    weights: tuple[float, ...]
    container: type | None
    memories: dict[str, Memory] = field(default_factory=dict)  # what the operators keep between calls

    @classmethod
    def load(cls, config: Source, container: type | None) -> Self:
        plan = load(config, {"schedule": "none"}, _plan_for_a_toolbox)
        senses = [False] * plan.problem.constrained + list(plan.problem.maximise)
        configured = cls(plan, tuple(1.0 if larger else -1.0 for larger in senses), container)
        if container is not None:
            configured._check_container()
        return configured

    @property
    def _recipe(self) -> Recipe:
        return self.plan.recipes[0]

    def __getstate__(self) -> dict[str, Any]:
        # A process pool uses plain pickle, which cannot carry a lambda or a function from a config's file.
        return vars(self) | {"plan": cloudpickle.dumps(self.plan)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, plan=cloudpickle.loads(state["plan"]))

    def register_in(self, toolbox: Any) -> None:
        for method in (self.individual, self.population, self.evaluate, self.select, self.mate, self.mutate):
            toolbox.register(method.__name__, method)
        toolbox.register("clone", clone)

    def individual(self) -> Any:
        """One random individual."""
        return self.population(1)[0]

    def population(self, n: int | None = None) -> list[Any]:
        """Random individuals; by default, as many as the config's population."""
        context = self._context()
        count = self._recipe.population if n is None else whole_number("n", n)
        genomes = self.plan.problem.space.sample(count, context.rng)
        self.plan.problem.repair(genomes, context.threads)
        return self._individuals(genomes)

    def evaluate(self, individual: Any) -> tuple[float, ...]:
        """The values for a fitness. A violation leads, so that feasible individuals compare as better."""
        problem = self.plan.problem
        outcome = problem.evaluate(self._genomes(individual), Threads()).ravel().tolist()
        values, violation = outcome[: problem.objectives], outcome[problem.objectives :][:1]
        if violation and not problem.constrained:
            cure = "give them as the problem's `constraints` or `equalities`"
            raise InputError(
                f"a toolbox's fitness has no room for constraints that the objective returns; {cure}"
            )
        if problem.skips_infeasible and any(violation):  # a NaN would keep DEAP from comparing the violations
            values = [-math.inf if larger else math.inf for larger in problem.maximise]
        return (*violation, *values)

    def select(self, individuals: Sequence[Any], k: int) -> list[Any]:
        """`k` references, picked by the config's selection."""
        individuals, count = members_and_count(individuals, k)
        if not count:
            return []
        if not all(individual.fitness.valid for individual in individuals):
            raise InputError("selection needs individuals that have all been evaluated")
        values = np.array([individual.fitness.values for individual in individuals])
        scores = score(np.roll(values, -self.plan.problem.constrained, axis=1), self.plan.problem)
        pool = self._recipe.selection.select(scores, count, self._context().for_role("selection"))
        return [individuals[index] for index in pool]

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """Apply the config's crossover in place."""
        if self._recipe.crossover:
            context = self._context().for_role("crossover")
            children = self._recipe.crossover.cross(self._genomes(ind1, ind2), np.arange(2), context)
            self._write(children, ind1, ind2)
        return ind1, ind2

    def mutate(self, individual: Any) -> tuple[Any]:
        """Apply the config's mutation and local search in place."""
        genomes, context = self._genomes(individual), self._context()
        if self._recipe.mutation:
            self._recipe.mutation.mutate(genomes, context.for_role("mutation"))
        if self._recipe.local_search:
            self._recipe.local_search.improve(genomes, context.for_role("local_search"))
        self._write(genomes, individual)
        return (individual,)

    def _check_container(self) -> None:
        try:
            sample = self._individuals(self.plan.problem.space.sample(1, np.random.default_rng(0)))[0]
            weights = sample.fitness.weights
        except (TypeError, AttributeError, OverflowError) as error:
            wanted = "a class with a fitness that can hold the genes"
            raise InputError(f"individual must be {wanted}, got {short_repr(self.container)}") from error
        if tuple(np.sign(weights)) != self.weights:
            raise InputError(
                f"this problem needs fitness weights with the signs {self.weights}, got {weights}"
            )

    def _context(self) -> Context:
        return Context(self.plan.problem, new_generator(), Threads(), memories=self.memories)

    def _individuals(self, genomes: Genomes) -> list[Any]:
        individuals = list(map(self.container or Individual, gene_lists(genomes, self.plan.problem.space)))
        for individual in individuals if self.container is None else ():
            individual.fitness = Fitness(self.weights)
        return individuals

    def _genomes(self, *individuals: Any) -> Genomes:
        space = self.plan.problem.space
        return space.encode(decoded_from(individuals, space))

    def _write(self, genomes: Genomes, *individuals: Any) -> None:
        self.plan.problem.repair(genomes, Threads())
        for individual, genes in zip(individuals, gene_lists(genomes, self.plan.problem.space), strict=True):
            if len(individual) != len(genes):  # a subset may grow or shrink
                if isinstance(individual, np.ndarray):
                    raise InputError(
                        "individual must be a list, since the number of genes varies; got an ndarray"
                    )
                del individual[len(genes) :]
            overwrite(individual, genes)


def _plan_for_a_toolbox(keys: Mapping[str, Any]) -> Plan:
    """Refuse what only the engine's loop can drive."""
    is_open = not in_usual_spelling(keys).keys() & {"algorithm", "portfolio"}
    settings, plan = resolve({**keys, "algorithm": "ga"} if is_open else keys, strict=False)
    if settings.portfolio:
        raise wrong("portfolio", "cannot go into a toolbox, which holds one operator for each role")
    for role in [role for role in _ROLES if in_usual_spelling(keys).keys() & {role, "algorithm"}]:
        if (operator := getattr(settings, role)) and must_learn(operator):
            reason = "learns from whole generations, which a toolbox does not see; use evoframe.run"
            raise wrong(role, f"{str(operator.known_as())!r} {reason}")
    return plan
