"""Check a run's keys against its problem, and make the engine's plan."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, NamedTuple

from evoframe.compute.arrays import Genomes
from evoframe.config.defaults import is_nameless, with_defaults
from evoframe.config.settings import OPERATOR_ROLES, RunSettings
from evoframe.core.declarations import REGISTRY, choose
from evoframe.core.operators import Operator
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.core.space import genome_bytes
from evoframe.core.validation import spelling
from evoframe.engine.plan import Islands, OnError, Plan
from evoframe.errors import InputError, Mistake, SettingsError, wrong
from evoframe.io.limits import require_memory

_COPIES_OF_A_POPULATION = 4  # parents, children, the part under evaluation, and survivors
_BYTES_PER_MEMBER = 128  # scores, outcomes and indices


class Config(NamedTuple):
    """A run that is ready to start."""

    settings: RunSettings  # with every default filled in, save a seed that was not given
    plan: Plan

    def plain(self) -> dict[str, Any]:
        """Keys that give this same run whatever the defaults may become, so `none` is spelt out."""
        keys = self.settings.plain()
        off = {key: "none" for key in (*OPERATOR_ROLES, "restart") if key not in keys}
        return {key: (keys | off)[key] for key in RunSettings.model_fields if key in keys or key in off}


def resolve(given: Mapping[str, Any]) -> Config:
    """Raises one `SettingsError` with every mistake that can be found."""
    mistakes: list[Mistake] = []
    keys, problem = dict(given), None
    for key in [key for key in given if spelling(key) == "problem"][:1]:
        with _blaming("problem", mistakes):
            keys[key] = choose(ProblemSettings, given[key])  # type: ignore[type-abstract]
            problem = keys[key].build()
    if problem is None:
        raise SettingsError(*mistakes, *_mistakes_without_problem(keys, skip_problem=bool(mistakes)))
    settings = _valid_part(with_defaults(keys, problem), mistakes)
    blamed = {spelling(mistake.path[0]) for mistake in mistakes}
    fitted: dict[str, Any] = {}
    initial = None
    if "population" not in blamed:
        assert settings.population is not None
        for role in OPERATOR_ROLES:
            if operator := getattr(settings, role):
                with _blaming(role, mistakes):
                    fitted[role] = _fitted(operator, problem, settings.population)
        with _blaming("population", mistakes):
            count = settings.islands.count if isinstance(settings.islands, Islands) else 1
            _require_room(problem, settings.population * count)
        with _blaming("initial", mistakes):
            initial = _initial(settings.initial, problem, settings.population)
    mistakes += _conflicts(settings, problem)
    if mistakes:
        raise SettingsError(*mistakes)
    settings = settings.model_copy(update=fitted)
    seed = secrets.randbits(32) if settings.seed is None else settings.seed
    values: dict[str, Any] = dict(settings) | {"problem": problem, "initial": initial, "seed": seed}
    values["on_error"] = settings.on_error or OnError()
    return Config(settings, Plan(**{field.name: values[field.name] for field in fields(Plan)}))


@contextmanager
def _blaming(key: str, mistakes: list[Mistake]) -> Iterator[None]:
    try:
        yield
    except SettingsError as error:
        mistakes += error.under(key)
    except InputError as error:
        mistakes.append(Mistake((key,), f"cannot be used: {error}"))


def _mistakes_without_problem(keys: dict[str, Any], skip_problem: bool) -> list[Mistake]:
    checkable = {
        key: value
        for key, value in keys.items()
        if not (spelling(key) in OPERATOR_ROLES and is_nameless(value)) and spelling(key) != "restart"
    }
    try:
        RunSettings(**checkable)
    except SettingsError as error:
        return [mistake for mistake in error.mistakes if not (skip_problem and mistake.path[0] == "problem")]
    return []


def _valid_part(keys: dict[str, Any], mistakes: list[Mistake]) -> RunSettings:
    """The settings without the keys that are wrong, so that the others can be checked further."""
    try:
        return RunSettings(**keys)
    except SettingsError as error:
        mistakes += error.mistakes
        blamed = {spelling(mistake.path[0]) for mistake in error.mistakes}
        if "problem" in blamed:
            raise
        return RunSettings(**{key: value for key, value in keys.items() if spelling(key) not in blamed})


def _fitted(operator: Operator, problem: Problem, population: int) -> Operator:
    if operator.fits(problem):
        return operator.fitted(problem, population)
    known = REGISTRY[operator.role].items()
    fitting = sorted(name for name, other in known if issubclass(other, Operator) and other.fits(problem))
    raise wrong(
        "",
        f"{operator.name!r} does not fit this problem and its {problem.space.name} genomes; "
        f"choose from {', '.join(fitting) or 'none'}",
    )


def _require_room(problem: Problem, population: int) -> None:
    needed = population * (_COPIES_OF_A_POPULATION * genome_bytes(problem.space) + _BYTES_PER_MEMBER)
    require_memory(needed, f"a population of {population} genomes of {problem.space.genes} genes")


def _initial(given: Any, problem: Problem, population: int) -> Genomes | None:
    if given is None:
        return None
    genomes = problem.space.encode(given)
    if len(genomes) > population:
        raise wrong("", f"has {len(genomes)} genomes, but the population is {population}")
    return genomes


def _conflicts(settings: RunSettings, problem: Problem) -> Iterator[Mistake]:
    if settings.cache and settings.rescore:
        yield Mistake(("cache",), "cannot go with rescore: a noisy value must not be remembered")
    islands, population = settings.islands, settings.population
    if isinstance(islands, Islands) and population and islands.migrants > population:
        complaint = f"must be at most the population, {population}, got {islands.migrants}"
        yield Mistake(("islands", "migrants"), complaint)
    if isinstance(settings.on_error, OnError) and settings.on_error.timeout and not problem.runs_user_code:
        yield Mistake(("on_error", "timeout"), "is for your own objective; stop.seconds limits a run")
    if problem.objectives > 1:
        complaint = f"needs a single best value, but the problem has {problem.objectives} objectives"
        for rule in ("target", "patience"):
            if getattr(settings.stop, rule, None) is not None:
                yield Mistake(("stop", rule), complaint)
        if settings.restart:
            yield Mistake(("restart",), complaint)
