"""The user's own problem: an objective, and perhaps constraints and a repair, over any genome."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

import evoframe.genomes  # noqa: F401 (registers the genomes)
from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.core.declarations import choose
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.core.space import Space
from evoframe.core.user_code import Code, UserCode, describe_exception, load_user_code
from evoframe.core.validation import spelling
from evoframe.errors import InputError, Mistake, RunError, SettingsError, short_repr
from evoframe.operators.ranking import MOST_OBJECTIVES
from evoframe.problems.fronts import FOR_A_FRONT
from evoframe.problems.returns import Expectation
from evoframe.problems.user_functions import UserFunction

Sense: TypeAlias = Literal["min", "max"]

_SENSES = {sense + ending: sense for sense in ("min", "max") for ending in ("", "imise", "imize")}


def _genome(given: Any) -> Space:
    if isinstance(given, Mapping) and any(isinstance(gene, Space) for gene in given.values()):
        raise ValueError(f"must be Mixed({{...}}) to have named genes, got {short_repr(given)}")
    if not isinstance(given, Space | Mapping | str):
        raise ValueError(f"must be a kind of genome, such as Real(-5, 5, size=10), got {short_repr(given)}")
    return choose(Space, given)  # type: ignore[type-abstract]


def _senses(given: Any) -> Any:
    several = isinstance(given, list | tuple)
    senses = tuple(_SENSES.get(spelling(word)) for word in (given if several else [given]))
    if not senses or None in senses:
        raise ValueError(f"must be min, max, or a list of them, got {short_repr(given)}")
    if len(senses) > MOST_OBJECTIVES:
        raise ValueError(f"can have at most {MOST_OBJECTIVES} objectives, got {len(senses)}")
    return senses if len(senses) > 1 else senses[0]


def _functions(given: Any) -> tuple[UserCode, ...] | None:
    if not isinstance(given, list | tuple):
        return None if given is None else (load_user_code(given),)
    functions: list[UserCode] = []
    mistakes: list[Mistake] = []
    for index, item in enumerate(given):
        try:
            functions.append(load_user_code(item))
        except SettingsError as error:
            mistakes += error.under(index)
    if mistakes:
        raise SettingsError(*mistakes)
    return tuple(functions) or None


class Custom(ProblemSettings):
    """Your own objective, over any genome."""

    name = "custom"

    objective: Code | None = Field(
        None, description="The function that values a genome, as `file.py:name` or `package.module:name`."
    )
    genome: Annotated[Space, BeforeValidator(_genome)] = Field(
        description="What the objective takes, such as `{name: real, low: -5, high: 5, size: 10}`."
    )
    sense: Annotated[Sense | tuple[Sense, ...], BeforeValidator(_senses)] = Field(
        "min", description="Whether to minimise or maximise; a list, for several objectives."
    )
    vectorized: bool = Field(
        False,
        description="The objective, the constraints and the repair take a batch of genomes, one in a row.",
    )
    constraints: Annotated[Code | tuple[Code, ...] | None, BeforeValidator(_functions)] = Field(
        None, description="A function g, or a list of them. A genome is feasible when every g(x) <= 0."
    )
    repair: Code | None = Field(
        None,
        description="A function that returns a mended genome, or mends it in place, before it is valued.",
    )

    def build(self) -> Problem:
        return CustomProblem(self)


class CustomProblem(Problem):
    """Each function gets a copy of the genomes to itself."""

    runs_user_code = True

    def __init__(self, settings: Custom) -> None:
        senses = settings.sense if isinstance(settings.sense, tuple) else (settings.sense,)
        assert not isinstance(settings.constraints, UserCode)
        self.space = settings.genome
        self.maximise = tuple(sense == "max" for sense in senses)
        self._vectorized = settings.vectorized
        self._repair = settings.repair
        self._objective = None
        if settings.objective:
            self._objective = self._wrapped(settings.objective, "objective", len(senses))
        self._constraints = [self._wrapped(code, "constraint", None) for code in settings.constraints or ()]
        self.constrained = bool(self._constraints)
        self.batched = self._objective is None or self._objective.batched

    def _wrapped(self, code: UserCode, role: str, width: int | None) -> UserFunction:
        return UserFunction(code.function, Expectation(f"the {role} {code}", width), self._vectorized)

    def evaluate(self, genomes: Genomes, threads: Threads) -> Floats:
        if self._objective is None:
            raise InputError("problem.objective is required, unless the values come through GA.tell")
        if not len(genomes):
            return np.empty((0, self.columns))
        values = self._objective.values(self.space.decode(genomes), threads)
        return np.column_stack((values, self.violations(genomes, threads))) if self.constrained else values

    def violations(self, genomes: Genomes, threads: Threads) -> Floats:
        totals = np.zeros(len(genomes))
        for constraint in self._constraints if len(genomes) else ():
            excess = np.maximum(constraint.values(self.space.decode(genomes), threads), 0.0)
            with np.errstate(over="ignore"):
                totals += excess.sum(axis=1)
        return np.fmin(totals, np.inf)  # which turns NaN into infinity

    def repair(self, genomes: Genomes, threads: Threads) -> None:
        if self._repair is None or not len(genomes):
            return
        decoded = self.space.decode(genomes)
        mended = self._mended(decoded) if self._vectorized else [self._mended(genome) for genome in decoded]
        try:
            encoded = self.space.encode(mended)
            if len(encoded) != len(genomes):
                raise InputError(f"it got {len(genomes)} and returned {len(encoded)}")
        except InputError as error:
            raise InputError(f"the repair {self._repair} must return valid genomes: {error}") from None
        genomes[:] = encoded

    def _mended(self, given: Any) -> Any:
        assert self._repair is not None
        try:
            returned = self._repair.function(given)
        except Exception as error:
            what = "a batch" if self._vectorized else f"genome {short_repr(given)}"
            raise RunError(f"the repair failed on {what}: {describe_exception(error)}") from error
        return given if returned is None else copy.copy(returned)  # it may reuse one buffer for every call

    def defaults(self, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        return dict(FOR_A_FRONT) if self.objectives > 1 else {}
