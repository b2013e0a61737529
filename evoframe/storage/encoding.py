"""States and settings as JSON, with their arrays set aside. Reading it back can run no code.

A JSON scalar or list stands for itself. Anything else is an object with one key, which says what it is.
"""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.engine import state


class InstanceFile(NamedTuple):
    path: str
    sha256: str


class NamedCode(NamedTuple):
    reference: str
    folder: str | None = None  # from which a module of the user's was imported


class Unsaved(NamedTuple):
    """Stands for a Python object that is not data."""

    description: str


# A tag is part of the stored format, so it stays when its class is renamed.
_RECORDS: dict[str, Any] = {
    "State": state.State,
    "Island": state.Island,
    "Population": state.Population,
    "Brood": state.Offspring,
    "Best": state.Best,
    "InstanceFile": InstanceFile,
    "NamedCode": NamedCode,
    "Unsaved": Unsaved,
}
_TAGS = {kind: tag for tag, kind in _RECORDS.items()}
_RENAMED = {"brood": "offspring", "stopgap": "partial_population", "standings": "rank_keys"}


def encoded(value: Any, arrays: dict[str, Array]) -> Any:
    """The JSON form of a value. Its arrays are added to `arrays`."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if isinstance(value, np.random.Generator):
        return {"generator": value.bit_generator.state}
    if type(value) in _TAGS:
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        return {_TAGS[type(value)]: {name: encoded(item, arrays) for name, item in fields.items()}}
    if isinstance(value, dict):
        if value and isinstance(next(iter(value)), bytes):
            return {"cache": [encoded(_table(column), arrays) for column in (value, value.values())]}
        return {"dict": [[encoded(key, arrays), encoded(item, arrays)] for key, item in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": encoded(list(value), arrays)}
    if value and isinstance(value[0], state.HistoryRow):
        return {"history": encoded(_records(value), arrays)}
    return [encoded(item, arrays) for item in value]


_HISTORY = np.dtype(list(state.HistoryRow.__annotations__.items()))


def _records(history: list[state.HistoryRow]) -> Array:
    """By way of plain floats, which numpy takes several times faster than tuples."""
    numbers = np.fromiter(itertools.chain.from_iterable(history), np.float64)
    return numbers.view([(name, np.float64) for name in state.HistoryRow._fields]).astype(_HISTORY)


def _table(rows: Any) -> Array:
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1)


def decoded(form: Any, arrays: Mapping[str, Array]) -> Any:
    """The inverse of `encoded`. A field that an older file lacks gets its default."""
    if isinstance(form, list):
        return [decoded(item, arrays) for item in form]
    if not isinstance(form, dict):
        return form
    ((kind, content),) = form.items()
    match kind:
        case "float":
            return float(content)
        case "array":
            return arrays[content]
        case "generator":
            generator = np.random.default_rng(0)
            generator.bit_generator.state = content
            return generator
        case "cache":
            return {key.tobytes(): row.tobytes() for key, row in zip(*decoded(content, arrays), strict=True)}
        case "dict":
            return dict(decoded(content, arrays))
        case "tuple":
            return tuple(decoded(content, arrays))
        case "history":
            return [state.HistoryRow(*row) for row in decoded(content, arrays).tolist()]
    return _RECORDS[kind](
        **{_RENAMED.get(name, name): decoded(item, arrays) for name, item in content.items()}
    )
