"""A run's keys as plain mappings: bring them to one spelling, and merge them with defaults."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeAlias

from evoframe.core.declarations import Declared, name_and_parameters
from evoframe.core.operators import OPERATOR_ROLES
from evoframe.core.validation import is_switched_off, spelling

Keys: TypeAlias = dict[str, Any]

RECIPE_KEYS = ("population", *OPERATOR_ROLES, "restart", "unique")
_NAMED = ("algorithm", *OPERATOR_ROLES)  # a name, or a mapping with a name and parameters
_STOP_RULES = ("target", "generations", "evaluations", "patience", "seconds")
_NEW_RESTART = {"tolerance": 0.01}  # the declared default is that of the first stored format
_PATIENCE_FOR_A_TARGET = 1000  # a target may be out of reach, and a run must end


def normalise_keys(given: Mapping[Any, Any]) -> Keys:
    """Each key in its declared spelling, each word for none as None, and each member as a mapping.

    A key for which none means the default is left out. What is not understood stays, for validation.
    """
    keys = {key: _normal_value(key, value) for key, value in _respelt(given).items()}
    unset = ("algorithm", "population", "threads", "stop")
    return {key: value for key, value in keys.items() if value is not None or key not in unset}


def _respelt(given: Mapping[Any, Any]) -> Keys:
    """Two spellings of one key both stay, so that it is reported as given twice."""
    counts = Counter(map(spelling, given))
    return {spelling(key) if counts[spelling(key)] == 1 else str(key): value for key, value in given.items()}


def _normal_value(key: str, value: Any) -> Any:
    if is_switched_off(value):
        return False if key in ("unique", "cache", "rescore", "asynchronous") and value is not None else None
    if key == "portfolio" and isinstance(value, list | tuple):
        return [_normal_member(member) for member in value]
    if key == "restart" and value is True:
        return {}
    if not isinstance(value, Mapping):
        return value
    if key in _NAMED:  # parameters keep their spelling, since a user's class may have capitals
        return {"name" if spelling(name) == "name" else name: item for name, item in value.items()}
    if key == "stop":
        rules = _respelt(value).items()
        return {rule: limit for rule, limit in rules if not (rule in _STOP_RULES and is_switched_off(limit))}
    return _respelt(value) if key == "restart" else value


def _normal_member(member: Any) -> Any:
    if isinstance(member, Mapping):
        return normalise_keys(member)
    is_algorithm = isinstance(member, str | type) or getattr(member, "role", "") == "algorithm"
    return {"algorithm": member} if is_algorithm else member


def merge_keys(*layers: Mapping[str, Any]) -> Keys:
    """Normalised keys, of which each layer replaces or adjusts those before it."""
    merged: Keys = {}
    for layer in layers:
        merged |= {key: _merged_value(key, merged.get(key), value) for key, value in layer.items()}
    return merged


def _merged_value(key: str, default: Any, value: Any) -> Any:
    if key in _NAMED:
        return merge_choice(default, value)
    if key == "restart" and isinstance(value, Mapping):
        return dict(default if isinstance(default, Mapping) else _NEW_RESTART) | dict(value)
    if key != "stop" or not isinstance(value, Mapping) or not isinstance(default, Mapping):
        return value
    rules = value.keys() - {"tolerance"}
    if rules == {"target"}:
        return {**value, "patience": max(_PATIENCE_FOR_A_TARGET, default.get("patience", 0))}
    return value if rules else {**default, **value}


def merge_choice(default: Any, choice: Any) -> Any:
    """Parameters alone, or with the default's name, adjust the default. Any other choice replaces it."""
    if default is None or is_nameless(default) or not isinstance(choice, str | Mapping):
        return choice
    name, parameters = name_and_parameters(default.plain() if isinstance(default, Declared) else default)
    if not is_nameless(choice) and name_of(choice) != name_of(name):
        return choice
    given = {} if isinstance(choice, str) else dict(choice)
    written = set(map(spelling, given))
    kept = {key: value for key, value in {"name": name, **parameters}.items() if spelling(key) not in written}
    return kept | given


def is_nameless(choice: Any) -> bool:
    """Whether an operator is given by parameters alone."""
    return isinstance(choice, Mapping) and "name" not in map(spelling, choice)


def name_of(choice: Any) -> str | None:
    if isinstance(choice, Declared):
        return getattr(choice, "name", "")
    name = name_and_parameters(choice)[0]
    return None if is_switched_off(name) else spelling(name)


def only(keys: Mapping[str, Any], names: tuple[str, ...]) -> Keys:
    return {key: value for key, value in keys.items() if key in names}


def without(keys: Mapping[str, Any], names: tuple[str, ...]) -> Keys:
    return {key: value for key, value in keys.items() if key not in names}
