"""Enter a variant in a comparison, and know it again when a later version has other defaults or more keys."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from evoframe.comparison.summaries import Entry
from evoframe.comparison.variants import Variant
from evoframe.config.loading import overridden
from evoframe.config.resolving import Config, resolve
from evoframe.core.validation import spelling
from evoframe.storage.encoding import decoded, encoded
from evoframe.storage.saved_keys import completed, file_contents, portable, saved_keys, with_sources_of

_SHARED = ("seed", "threads", "workers", "checkpoint", "compare")  # none is part of what a variant is


def entries_of(variants: list[Variant], given: Mapping[str, Any]) -> dict[str, Entry]:
    """An entry without runs for each label. `given` holds the keys from which the variants were made."""
    changes = list((rules_in(given).get("variants") or {"": None}).values())
    points = len(variants) // len(changes)  # of the grid
    return {
        variant.label: _entry(
            variant, overridden(given, {**(changes[place // points] or {}), **variant.grid})
        )
        for place, variant in enumerate(variants)
    }


def rules_in(given: Mapping[str, Any]) -> dict[str, Any]:
    """What is written under `compare`."""
    return _spelt(_spelt(given)["compare"])


def _entry(variant: Variant, written: Mapping[str, Any]) -> Entry:
    saved, problem = _own(saved_keys(variant.config)), variant.config.plan.problem
    keys = portable(saved)
    return Entry(
        variant.label,
        variant.grid,
        digest=_digest([variant.label, keys]),
        problem=_digest(keys["problem"]),
        value_name=problem.value_name,
        maximise=problem.maximise[0],
        trials={},
        written=_digest([sorted(_own(written).items()), sorted(file_contents(saved))]),
        keys=encoded(keys, {}),
    )


def taken_up(old: Entry, new: Entry, config: Config) -> tuple[Entry, Config] | None:
    """The folder's entry and the settings that it began with, if `new` is the same variant."""
    if old.digest != new.digest:
        if old.written != new.written:
            return None
        keys = with_sources_of(saved_keys(config), decoded(old.keys, {}))
        config = resolve(completed(keys) | {key: getattr(config.settings, key) for key in _SHARED})
    # Variants are ranked together by this digest, so it must be made as this version makes it.
    problem = _digest(portable(saved_keys(config)["problem"]))
    return old._replace(grid=new.grid, problem=problem, written=new.written), config


def _spelt(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {spelling(key): value for key, value in keys.items()}


def _own(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in _spelt(keys).items() if key not in _SHARED}


def _digest(keys: Any) -> str:
    return hashlib.sha256(json.dumps(encoded(keys, {})).encode()).hexdigest()[:16]
