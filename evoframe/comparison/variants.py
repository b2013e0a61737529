"""Expand the `compare` key into one checked config for each variant."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from evoframe.config.loading import overridden
from evoframe.config.resolving import Config, resolve
from evoframe.config.settings import Compare
from evoframe.core.declarations import plain
from evoframe.core.hypervolume import MOST_OBJECTIVES
from evoframe.core.plain_data import SCALARS
from evoframe.core.validation import spelling
from evoframe.errors import KeyPath, Mistake, SettingsError, short_repr, wrong

_MOST_VARIANTS = 1000
_SHARED_KEYS = ("seed", "workers", "compare")  # the same for all variants


class Variant(NamedTuple):
    label: str
    grid: dict[str, Any]  # its point on the grid
    config: Config
    written: dict[str, Any]  # the keys that the user gave it


class Comparison(NamedTuple):
    variants: list[Variant]
    seeds: range


def resolve_comparison(given: Mapping[str, Any]) -> Comparison:
    """Raises one `SettingsError`, which blames a variant's own keys where they are at fault."""
    keys = overridden(given, {"compare": None})
    rules = _rules(next((value for key, value in given.items() if spelling(key) == "compare"), None))
    variants: dict[str, Variant] = {}
    mistakes: dict[Mistake, None] = {}
    for label, point, changes, places in _combinations(rules):
        if label in variants:
            raise wrong("compare", f"has two variants that are both labelled {short_repr(label)}")
        for key in changes:
            if (head := spelling(key).partition(".")[0]) in _SHARED_KEYS:
                mistakes[Mistake(places[key], f"cannot vary: all variants share one {head}")] = None
        try:
            written = overridden(keys, changes)
            variants[label] = Variant(label, point, _rankable(resolve(written, strict=False)), written)
        except SettingsError as error:
            mistakes |= dict.fromkeys(_blamed(mistake, places) for mistake in error.mistakes)
    if mistakes:
        raise SettingsError(*mistakes)
    if len({variant.config.plan.problem.objectives == 1 for variant in variants.values()}) > 1:
        raise wrong("compare", "cannot rank problems of one objective beside problems of several")
    seed = next(iter(variants.values())).config.settings.seed
    first = 1 if seed is None else seed
    return Comparison(list(variants.values()), range(first, first + rules.seeds))


def _rules(given: Any) -> Compare:
    if not isinstance(given, Mapping):
        raise wrong(
            "compare", f"must be a mapping with seeds, and variants or a grid, got {short_repr(given)}"
        )
    try:
        rules = Compare(**given)
    except SettingsError as error:
        raise SettingsError(*error.under("compare")) from None
    count = len(rules.variants or [None]) * math.prod(map(len, (rules.grid or {}).values()))
    if count > _MOST_VARIANTS:
        raise wrong("compare", f"must have at most {_MOST_VARIANTS} variants, got {count}")
    return rules


def _combinations(rules: Compare) -> Iterator[tuple[str, dict[str, Any], dict[str, Any], dict[str, KeyPath]]]:
    """Each label, with its point on the grid, all that it changes, and where each change is written."""
    grid = rules.grid or {}
    for name, own in (rules.variants or {"": None}).items():
        places: dict[str, KeyPath] = {key: ("compare", "variants", name, key) for key in own or {}}
        places |= {key: ("compare", "grid", key) for key in grid}
        for values in itertools.product(*grid.values()):
            point = dict(zip(grid, values, strict=True))
            shown = _with_names(plain(point))
            words = [name, *(f"{key}={_brief(value)}" for key, value in shown.items())]
            yield ", ".join(filter(None, words)) or "base", shown, {**(own or {}), **point}, places


def _with_names(value: Any) -> Any:
    """Python objects by their names, since their addresses change from one session to the next."""
    if isinstance(value, Mapping):
        return {key: _with_names(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_names, value))
    return value if isinstance(value, SCALARS) else getattr(value, "__name__", type(value).__name__)


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key}: {_brief(item)}' for key, item in value.items())}}}"
    return str(value)


def _rankable(config: Config) -> Config:
    if (count := config.plan.problem.objectives) > MOST_OBJECTIVES:
        raise wrong(
            "problem", f"can have at most {MOST_OBJECTIVES} objectives in a comparison; it has {count}"
        )
    return config


def _blamed(mistake: Mistake, places: dict[str, KeyPath]) -> Mistake:
    path = tuple(map(spelling, mistake.path))
    for key, place in reversed(places.items()):
        parts = tuple(map(spelling, key.split(".")))
        if path[: len(parts)] == parts or (*path, "name") == parts:
            return Mistake((*place, *mistake.path[len(parts) :]), mistake.complaint)
    return mistake
