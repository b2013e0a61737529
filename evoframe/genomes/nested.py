"""Find the genomes that stand inside a list of choices."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from evoframe.core.declarations import REGISTRY, choose
from evoframe.core.space import Space
from evoframe.core.user_code import load_user_code
from evoframe.core.validation import spelling
from evoframe.errors import SettingsError, short_repr, wrong


def holds_genome(value: Any, as_yaml: bool = False) -> bool:
    """Whether a value is or holds a genome. With `as_yaml`, a mapping that names one counts."""
    if isinstance(value, Mapping):
        return (as_yaml and _names_genome(value)) or holds_genome(list(value.values()), as_yaml)
    if isinstance(value, list | tuple):
        return any(holds_genome(inner, as_yaml) for inner in value)
    return type(value) not in (int, float, str) and isinstance(value, Space)  # the first test is far quicker


def _names_genome(keys: Mapping[Any, Any]) -> bool:
    """A name alone is not enough: `{name: binary}` may well be a choice of the user's own."""
    name, kind = keys.get("name"), None
    if isinstance(name, str) and ":" not in name:
        kind = REGISTRY.find(Space.role, spelling(name))
    elif isinstance(name, type):
        kind = name
    elif isinstance(name, str):
        with suppress(SettingsError):
            kind = load_user_code(name).function  # type: ignore[assignment]
    if not (isinstance(kind, type) and issubclass(kind, Space)):
        return False
    return not kind.model_fields or any(spelling(key) in kind.model_fields for key in keys)


def as_part(given: Any) -> Space:
    """The genome that is given or named, if it can be stored among others."""
    space = choose(Space, given)  # type: ignore[type-abstract]
    if not np.can_cast(space.dtype, np.float64):
        raise wrong("", f"must store its genes as real numbers to be a part, got {np.dtype(space.dtype)}")
    return space


def built_choices(choices: Any) -> list[Any]:
    """The same choices, with each genome that is written as YAML made a `Space`."""
    return [_built(choice, place) for place, choice in enumerate(choices)]


def _built(value: Any, key: Any, may_be_choices: bool = False) -> Any:
    if not holds_genome(value, as_yaml=True):
        return value
    try:
        if isinstance(value, Space) or (isinstance(value, Mapping) and _names_genome(value)):
            return as_part(value)
        if isinstance(value, Mapping):
            return {name: _built(inner, name, may_be_choices=True) for name, inner in value.items()}
        if isinstance(value, list) and may_be_choices:
            return built_choices(value)
        raise wrong(
            "", f"must hold its genomes in a dict, or be one genome with a size, got {short_repr(value)}"
        )
    except SettingsError as error:
        raise SettingsError(*error.under(key if isinstance(key, int) else str(key))) from None
