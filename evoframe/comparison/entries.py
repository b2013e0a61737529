"""Enter a variant in a comparison, and know it again when a later version has other defaults or more keys."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from evoframe.comparison.summaries import Entry
from evoframe.comparison.variants import Variant
from evoframe.config.resolving import Config, resolve
from evoframe.core.declarations import plain
from evoframe.core.plain_data import other_objects
from evoframe.core.validation import in_usual_spelling
from evoframe.storage.encoding import decoded, encoded
from evoframe.storage.saved_keys import (
    as_data,
    completed,
    file_contents,
    portable,
    python_objects,
    saved_keys,
    with_objects_of,
    with_sources_of,
)

_SHARED = ("seed", "threads", "workers", "checkpoint", "archive", "compare")  # none makes a variant differ


def entries_of(variants: list[Variant]) -> dict[str, Entry]:
    """An entry without runs for each label."""
    return {variant.label: _entry(variant) for variant in variants}


def told_apart(entries: dict[str, Entry], configs: dict[str, Config]) -> dict[str, Entry]:
    """Two lambdas, or two graphs, have the same name and so the same digest, but are different problems."""
    numbers: dict[tuple[str, tuple[int, ...]], int] = {}
    result = {}
    for label, entry in entries.items():
        objects = tuple(map(id, other_objects(configs[label].settings.problem.plain())))
        number = numbers.setdefault((entry.problem, objects), len(numbers))
        result[label] = entry._replace(problem=_digest([entry.problem, number])) if objects else entry
    return result


def rules_in(given: Mapping[str, Any]) -> dict[str, Any]:
    """What is written under `compare`."""
    return in_usual_spelling(in_usual_spelling(given)["compare"])


def _entry(variant: Variant) -> Entry:
    saved, problem = _own(saved_keys(variant.config)), variant.config.plan.problem
    keys, written = portable(saved), portable(as_data(plain(_own(variant.written))))
    sources = sorted(file_contents(saved) + python_objects(saved))
    return Entry(
        variant.label,
        variant.grid,
        digest=_digest([variant.label, keys]),
        problem=_digest(keys["problem"]),
        value_name=problem.value_name if problem.objectives == 1 else "hypervolume",
        maximise=problem.maximise[0] or problem.objectives > 1,
        trials={},
        written=_digest([sorted(written.items()), sources]),
        keys=encoded(keys, {}),
        maximised=list(map(bool, problem.maximise)) if problem.objectives > 1 else None,
    )


def taken_up(old: Entry, new: Entry, config: Config) -> tuple[Entry, Config] | None:
    """The folder's entry and the settings that it began with, if `new` is the same variant."""
    if old.digest != new.digest:
        if old.written != new.written:
            return None
        keys = with_objects_of(config.plain(), with_sources_of(saved_keys(config), decoded(old.keys, {})))
        config = resolve(
            completed(keys) | {key: getattr(config.settings, key) for key in _SHARED}, strict=False
        )
    # Variants are ranked together by this digest, so it must be made as this version makes it.
    problem = _digest(portable(saved_keys(config)["problem"]))
    return old._replace(grid=new.grid, problem=problem, written=new.written), config


def _own(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in in_usual_spelling(keys).items() if key not in _SHARED}


def _digest(keys: Any) -> str:
    return hashlib.sha256(json.dumps(encoded(keys, {})).encode()).hexdigest()[:16]
