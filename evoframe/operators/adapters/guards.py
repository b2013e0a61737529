"""Stand between the engine and a user's subclass of an operator: kernels check nothing, so this does."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np
from pydantic import ValidationError

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.core.context import Context
from evoframe.core.declarations import is_built_in
from evoframe.core.operators import (
    Crossover,
    LocalSearch,
    Mutation,
    Operator,
    Selection,
    Survival,
    SurvivalPool,
)
from evoframe.core.user_code import describe_exception
from evoframe.errors import InputError, RunError
from evoframe.operators.adapters.deap_style import seeded_from
from evoframe.operators.adapters.outputs import checked_indices, checked_stored

_ARRAYS = ("genomes", "scores", "outcomes", "lineage")


def guarded(operator: Operator) -> Operator:
    return (
        operator
        if is_built_in(type(operator)) or operator.role not in _GUARDS
        else _GUARDS[operator.role](inner=operator)
    )


def read_only(array: Array) -> Array:
    """A copy, since the engine reuses its arrays; and read-only, since a change would be lost."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class _ReadOnlyContext(Context):
    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(self, name):
            raise AttributeError(f"context.{name} cannot be replaced; set items of context.memory instead")
        super().__setattr__(name, value)


def protected(context: Context) -> Context:
    """A context through which the user's code cannot harm the population."""
    values = {field.name: getattr(context, field.name) for field in fields(Context)}
    values |= {key: read_only(values[key]) for key in _ARRAYS}
    return _ReadOnlyContext(**values)


class _Guard(Operator):
    inner: Any

    def begin(self, genomes: Genomes, context: Context) -> None:
        if type(self.inner).begin is not Operator.begin:
            self._change("begin", genomes, context)

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        if type(self.inner).learn is not Operator.learn:
            self._call("learn", SurvivalPool(*map(read_only, pool)), read_only(survivors), context=context)

    def takes_late_children(self) -> bool:
        return bool(self._call("takes_late_children"))

    def has_converged(self, context: Context) -> bool:
        is_own = type(self.inner).has_converged is not Operator.has_converged
        return is_own and bool(self._call("has_converged", context=context))

    def _call(self, method: str, *arguments: Any, context: Context | None = None) -> Any:
        try:
            if context is None:
                return getattr(self.inner, method)(*arguments)
            with seeded_from(context.rng):
                return getattr(self.inner, method)(*arguments, protected(context))
        except Exception as error:
            if isinstance(error, ValidationError) and error.errors()[0]["type"] == "frozen_instance":
                field = error.errors()[0]["loc"][0]
                raise RunError(
                    f"{self._label()} cannot set self.{field}; keep it in context.memory"
                ) from error
            raise RunError(f"{self._label()} failed: {describe_exception(error)}") from error

    @contextmanager
    def _checking(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise RunError(f"{self._label()} gave a wrong result: {error}") from error

    def _change(self, method: str, genomes: Genomes, context: Context) -> None:
        returned = self._call(method, genomes, context=context)
        with self._checking():
            changed = genomes if returned is None else returned
            genomes[:] = checked_stored(changed, len(genomes), context.problem.space)

    def _label(self) -> str:
        return f"{self.role} {type(self.inner).__name__}"


class _GuardedSelection(_Guard, Selection):
    def select(self, scores: Floats, count: int, context: Context) -> Indices:
        pool = self._call("select", scores.copy(), count, context=context)
        with self._checking():
            return checked_indices(pool, count, len(scores))


class _GuardedCrossover(_Guard, Crossover):
    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        children = self._call("cross", read_only(genomes), read_only(pool), context=context)
        with self._checking():
            return checked_stored(children, len(pool), context.problem.space)


class _GuardedMutation(_Guard, Mutation):
    def mutate(self, genomes: Genomes, context: Context) -> None:
        self._change("mutate", genomes, context)


class _GuardedLocalSearch(_Guard, LocalSearch):
    def improve(self, genomes: Genomes, context: Context) -> None:
        self._change("improve", genomes, context)


class _GuardedSurvival(_Guard, Survival):
    def offspring_count(self, population: int) -> int:
        count = self._call("offspring_count", population)
        if not isinstance(count, int | np.integer) or count < 1:
            raise RunError(f"{self._label()} must ask for at least one child, got {count!r}")
        return int(count)

    def contenders(self, scores: Floats) -> Indices:
        rows = self._call("contenders", scores.copy())
        with self._checking():
            return checked_indices(rows, np.size(rows), len(scores))

    def survive(self, pool: SurvivalPool, context: Context) -> Indices:
        survivors = self._call("survive", SurvivalPool(*map(read_only, pool)), context=context)
        with self._checking():
            return checked_indices(survivors, len(pool.parents), len(pool.scores))


_GUARDS: dict[str, type[_Guard]] = {guard.role: guard for guard in _Guard.__subclasses__()}
