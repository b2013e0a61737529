"""Lay the user's keys over the defaults of the problem and its space."""

from collections.abc import Mapping
from typing import Any

from evoframe.compute.threads import usable_cores
from evoframe.config.portfolio_rules import portfolio_for
from evoframe.config.settings import OPERATOR_ROLES, RECIPE_KEYS
from evoframe.core.declarations import Declared, name_and_parameters
from evoframe.core.problem import Problem
from evoframe.core.validation import means_none, spelling, spelt

_GENERAL = {"population": 100, "selection": "roulette", "survival": "generational"}
_GENERAL_STOP = {"generations": 1000, "patience": 200}
_GENERAL_RESTART = {"tolerance": 0.01}
_PATIENCE_FOR_A_TARGET = 1000  # a target may be out of reach, and a run must end


def with_defaults(given: Mapping[str, Any], problem: Problem, counts_steps: bool) -> dict[str, Any]:
    """Every key of a run. Keys that are not understood are kept, for validation to report."""
    written = spelt(given)
    shared = {key: value for key, value in given.items() if spelling(key) in RECIPE_KEYS}
    others = {key: value for key, value in given.items() if spelling(key) not in RECIPE_KEYS}
    defaults = _defaults(problem, shared)
    members = written.get("portfolio")
    if isinstance(members, list | tuple):  # the user's members adjust the shared keys
        members = [_recipe(problem, shared, each) if isinstance(each, Mapping) else each for each in members]
        others = {key: members if spelling(key) == "portfolio" else value for key, value in others.items()}
        return _laid(others, _without_recipe(defaults))
    if portfolio := portfolio_for(written, problem, counts_steps):  # the shared keys adjust our members
        members = portfolio["portfolio"]
        if portfolio.get("turns") == "together" or not means_none(written.get("population")):
            members = [_of_fixed_size(_recipe(problem, each, {})) for each in members]
        members = [_recipe(problem, each, shared) for each in members]
        return _laid(others, _without_recipe(defaults) | portfolio | {"portfolio": members})
    return _laid(given, defaults)


def is_nameless(choice: Any) -> bool:
    """Whether an operator is given by parameters alone, which adjust the default one."""
    return isinstance(choice, Mapping) and "name" not in map(spelling, choice)


def _defaults(problem: Problem, *layers: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a single recipe, which may depend on the operators that the layers name."""
    named = [(role, choice) for layer in layers for role, choice in spelt(layer).items()]
    chosen = {
        role: _name_of(choice) for role, choice in named if role in OPERATOR_ROLES and not is_nameless(choice)
    }
    stop = _GENERAL_STOP if problem.objectives == 1 else {"generations": 250}
    defaults = _GENERAL | {"stop": stop, "threads": usable_cores()}
    defaults |= problem.space.defaults()
    if problem.objectives > 1:  # which have no single best to stall
        defaults.pop("restart", None)
        defaults |= _front_defaults(problem.objectives, chosen)
    if problem.has_equalities:  # ranking the feasible first would stop wherever one is first met
        defaults["constraint_handling"] = "allowance"
    defaults |= problem.defaults(chosen)
    return {key: value for key, value in defaults.items() if key not in ("portfolio", "turns")}


def _front_defaults(objectives: int, chosen: Mapping[str, str | None]) -> dict[str, Any]:
    """The settings for a front. Crowding spreads members well along a curve, but not over a surface.

    It copes with three objectives, so there it stays for whoever has picked other operators to go with it.
    """
    keys = {"population": 100, "selection": {"name": "tournament", "size": 2}, "survival": "nsga2"}
    if objectives == 3 and not chosen:  # a full lattice, and spare places for where the front bends away
        return keys | {"population": 120, "survival": {"name": "nsga3", "directions": 91}}
    if objectives > 3 and chosen.get("survival", "nsga3") == "nsga3":
        if "selection" not in chosen:  # it would favour the least crowded, which lie far behind the front
            keys["selection"] = {"name": "tournament", "size": 1}
        return keys | {"population": 210, "survival": "nsga3"}  # a full lattice for 5 and for 7 objectives
    return keys


def _recipe(problem: Problem, lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {key: value for key, value in _defaults(problem, lower, upper).items() if key in RECIPE_KEYS}
    return _laid(upper, spelt(_laid(lower, defaults)))


def _without_recipe(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in RECIPE_KEYS}


def _of_fixed_size(member: dict[str, Any]) -> dict[str, Any]:
    restart = member.get("restart")
    return (
        member | {"restart": {**restart, "population_growth": 1}} if isinstance(restart, Mapping) else member
    )


def _laid(given: Mapping[Any, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return _over({key: _merged(spelling(key), value, defaults) for key, value in given.items()}, defaults)


def _name_of(choice: Any) -> str | None:
    if isinstance(choice, Declared):
        return getattr(choice, "name", "")
    name = name_and_parameters(choice)[0]
    return None if means_none(name) else spelling(name)


def _merged(key: str, value: Any, defaults: Mapping[str, Any]) -> Any:
    default = defaults.get(key)
    if key == "stop":
        return _stop(value, default)
    if key in ("population", "threads") and means_none(value):
        return default
    if key == "restart" and (value is True or isinstance(value, Mapping)):
        return _restart({} if value is True else value, default)
    if key not in OPERATOR_ROLES or means_none(default) or not isinstance(value, str | Mapping):
        return value
    if is_nameless(default):  # there is no operator to adjust, which validation reports
        return value
    name, parameters = name_and_parameters(default.plain() if isinstance(default, Declared) else default)
    if is_nameless(value) or _name_of(value) == _name_of(name):
        return _over({"name": name} if isinstance(value, str) else value, {"name": name, **parameters})
    return value


def _over(given: Mapping[Any, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    written = set(map(spelling, given))
    return {key: value for key, value in defaults.items() if spelling(key) not in written} | dict(given)


def _restart(given: Mapping[Any, Any], default: Any) -> dict[str, Any]:
    # Older versions printed just these three keys, in a config that must keep its meaning.
    if spelt(given).keys() == {"patience", "growth", "population_growth"}:
        return dict(given)
    return _over(given, default if isinstance(default, Mapping) else _GENERAL_RESTART)


def _stop(value: Any, default: Any) -> Any:
    if not isinstance(value, Mapping):
        return default if means_none(value) else value
    rules = {spelling(key) for key, rule in value.items() if not means_none(rule)}
    if rules == {"target"}:
        patience = max(_PATIENCE_FOR_A_TARGET, default.get("patience", 0))
        return {key: rule for key, rule in value.items() if spelling(key) in rules} | {"patience": patience}
    return value if rules else default
