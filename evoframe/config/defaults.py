"""Lay the user's keys over the defaults of the problem and its space."""

from collections.abc import Mapping
from typing import Any

from evoframe.compute.threads import usable_cores
from evoframe.config.settings import OPERATOR_ROLES
from evoframe.core.declarations import Declared, name_and_parameters
from evoframe.core.problem import Problem
from evoframe.core.validation import means_none, spelling

_GENERAL = {"population": 100, "selection": "roulette", "survival": "generational"}
_GENERAL_STOP = {"generations": 1000, "patience": 200}
_PATIENCE_FOR_A_TARGET = 1000  # a target may be out of reach, and a run must end


def with_defaults(given: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
    """Every key of a run. Keys that are not understood are kept, for validation to report."""
    written = {spelling(key): value for key, value in given.items()}
    chosen = {
        role: _name_of(written[role])
        for role in OPERATOR_ROLES
        if role in written and not is_nameless(written[role])
    }
    stop = _GENERAL_STOP if problem.objectives == 1 else {"generations": 250}
    defaults = _GENERAL | {"stop": stop, "threads": usable_cores()}
    defaults |= problem.space.defaults() | problem.defaults(chosen)
    merged = {key: value for key, value in defaults.items() if key not in written}
    for key, value in given.items():
        merged[key] = _merged(spelling(key), value, defaults.get(spelling(key)))
    return merged


def is_nameless(choice: Any) -> bool:
    """Whether an operator is given by parameters alone, which adjust the default one."""
    return isinstance(choice, Mapping) and "name" not in map(spelling, choice)


def _name_of(choice: Any) -> str | None:
    if isinstance(choice, Declared):
        return getattr(choice, "name", "")
    name = name_and_parameters(choice)[0]
    return None if means_none(name) else spelling(name)


def _merged(key: str, value: Any, default: Any) -> Any:
    if key == "stop":
        return _stop(value, default)
    if key in ("population", "threads") and means_none(value):
        return default
    if key == "restart" and (value is True or isinstance(value, Mapping)):
        return _over({} if value is True else value, default or {})
    if key not in OPERATOR_ROLES or means_none(default) or not isinstance(value, str | Mapping):
        return value
    name, parameters = name_and_parameters(default)
    if is_nameless(value) or _name_of(value) == name:
        return _over({"name": name} if isinstance(value, str) else value, {"name": name, **parameters})
    return value


def _over(given: Mapping[Any, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    written = set(map(spelling, given))
    return {key: value for key, value in defaults.items() if key not in written} | dict(given)


def _stop(value: Any, default: Any) -> Any:
    if not isinstance(value, Mapping):
        return default if means_none(value) else value
    rules = {spelling(key) for key, rule in value.items() if not means_none(rule)}
    if rules == {"target"}:
        patience = max(_PATIENCE_FOR_A_TARGET, default.get("patience", 0))
        return {key: rule for key, rule in value.items() if spelling(key) in rules} | {"patience": patience}
    return value if rules else default
