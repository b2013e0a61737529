"""States and settings as JSON, with their arrays set aside. Reading it back can run no code.

A JSON scalar or list stands for itself. Anything else is an object with one key, which says what it is.
"""

import itertools
import math
import random
from collections import Counter, deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.core.context import Best
from evoframe.core.plain_data import has_plain_type
from evoframe.engine import state
from evoframe.engine.progress import Progress
from evoframe.storage import format1, format2


class InstanceFile(NamedTuple):
    path: str
    sha256: str


class NamedCode(NamedTuple):
    reference: str
    folder: str | None = None  # from which a module of the user's was imported


class Unsaved(NamedTuple):
    """Stands for a Python object that is not data."""

    description: str


# A tag is part of the stored format, so it stays when its class is renamed. `formatN` has the older ones.
_RECORDS: dict[str, Any] = {
    "SearchState": state.State,
    "IslandState": state.Island,
    "DemeState": state.Deme,
    "Progress": Progress,
    "Population": state.Population,
    "Offspring": state.Offspring,
    "Origin": state.Origin,
    "Candidate": state.Candidate,
    "Batch": state.Batch,
    "Front": state.Front,
    "PastFront": state.PastFront,
    "Best": Best,
    "InstanceFile": InstanceFile,
    "NamedCode": NamedCode,
    "Unsaved": Unsaved,
}
_UPGRADES = format1.UPGRADES | format2.UPGRADES
_TAGS = {kind: tag for tag, kind in _RECORDS.items()}
_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_MAPPINGS: dict[str, Any] = {"dict": dict, "Counter": Counter}
_BIT_GENERATORS = ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")


def encoded(value: Any, arrays: dict[str, Array]) -> Any:
    """The JSON form of a value. Its arrays go into `arrays`. What is not plain data becomes `Unsaved`."""
    kind = type(value)
    if kind is float and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in _TAGS:
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        return {_TAGS[kind]: {name: encoded(item, arrays) for name, item in fields.items()}}
    if not has_plain_type(value):
        return encoded(Unsaved(kind.__name__), arrays)
    if kind is np.ndarray:
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if kind is list:
        if value and isinstance(value[0], state.HistoryRow):
            return {"history": encoded(_records(value), arrays)}
        return [encoded(item, arrays) for item in value]
    tag, content = _taken_apart(value)
    return {tag: encoded(content, arrays)}


def _taken_apart(value: Any) -> tuple[str, Any]:
    """A tag, and the simpler data from which `_put_together` makes the value again."""
    kind = type(value)
    if isinstance(value, np.generic):
        is_short = value.dtype.kind in "biuf" and value.itemsize <= 8
        return "scalar", [value.dtype.str, value.item() if is_short else np.asarray(value)]
    if kind is dict and value and all(type(key) is type(item) is bytes for key, item in value.items()):
        return "bytes_by_key", [_end_to_end(value), _end_to_end(value.values())]
    if kind in _MAPPINGS.values():
        return kind.__name__, [list(pair) for pair in value.items()]
    if kind in _COLLECTIONS.values():
        return kind.__name__, list(value)
    match value:
        case bytes():
            return "bytes", value.hex()
        case complex():
            return "complex", [value.real, value.imag]
        case deque():
            return "deque", [list(value), value.maxlen]
        case random.Random():
            return "Random", value.getstate()
        case np.random.RandomState():
            return "RandomState", value.get_state(legacy=False)
    return "Generator", value.bit_generator.state


_HISTORY = np.dtype(list(state.HistoryRow.__annotations__.items()))


def _records(history: list[state.HistoryRow]) -> Array:
    """By way of plain floats, which numpy takes several times faster than tuples."""
    numbers = np.fromiter(itertools.chain.from_iterable(history), np.float64)
    return numbers.view([(name, np.float64) for name in state.HistoryRow._fields]).astype(_HISTORY)


def _end_to_end(rows: Any) -> list[Array]:
    return [np.frombuffer(b"".join(rows), np.uint8), np.cumsum([0, *map(len, rows)])]


def _cut_up(table: Array, ends: Array) -> list[bytes]:
    whole = table.tobytes()
    return [whole[start:end] for start, end in itertools.pairwise(ends.tolist())]


def decoded(form: Any, arrays: Mapping[str, Array]) -> Any:
    """The inverse of `encoded`. A field that an older file lacks gets its default."""
    if isinstance(form, list):
        return [decoded(item, arrays) for item in form]
    if not isinstance(form, dict):
        return form
    ((tag, content),) = form.items()
    if tag == "array":
        return arrays[content]
    if tag == "generator":  # format 1
        return _put_together("Generator", content)
    if tag not in _RECORDS and tag not in _UPGRADES:
        return _put_together(tag, decoded(content, arrays))
    fields = {name: decoded(item, arrays) for name, item in content.items()}
    return _UPGRADES[tag](fields) if tag in _UPGRADES else _RECORDS[tag](**fields)


def _put_together(tag: str, content: Any) -> Any:
    match tag:
        case "float":
            return float(content)
        case "history":
            return [state.HistoryRow(*row) for row in content.tolist()]
        case "scalar":
            return np.asarray(content[1], content[0])[()]
        case "bytes_by_key":
            return dict(zip(_cut_up(*content[0]), _cut_up(*content[1]), strict=True))
        case "cache":  # format 1
            return {key.tobytes(): row.tobytes() for key, row in zip(*content, strict=True)}
        case "Counter":
            return Counter(dict(content))
        case "bytes":
            return bytes.fromhex(content)
        case "complex":
            return complex(*content)
        case "deque":
            return deque(*content)
        case "Random" | "RandomState" | "Generator":
            return _generator(tag, content)
    return (_COLLECTIONS | _MAPPINGS)[tag](content)


def _generator(tag: str, saved: Any) -> Any:
    if tag == "Random":
        generator = random.Random()
        generator.setstate(saved)
        return generator
    if saved["bit_generator"] not in _BIT_GENERATORS:
        raise ValueError(f"unknown generator {saved['bit_generator']}")
    bits = getattr(np.random, saved["bit_generator"])(0)
    if tag == "Generator":
        bits.state = saved
        return np.random.Generator(bits)
    legacy = np.random.RandomState(bits)
    legacy.set_state(saved)
    return legacy
