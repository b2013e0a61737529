"""Make the attributes of a user's operator part of the run's state.

A deme's values are put into the user's own object before it is called, and read back afterwards. The object
is not copied, so a program that looks at it after the run, or from a callback, sees what it did.
"""

import enum
import functools
import logging
import pickle
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from evoframe.core.context import Memory
from evoframe.core.declarations import Settings
from evoframe.core.plain_data import has_plain_type, other_objects

ATTRIBUTES = "attributes"  # their key among a deme's memories

_CONSTANTS = (
    *(type, ModuleType, FunctionType, BuiltinFunctionType, MethodType, functools.partial, np.ufunc),
    *(enum.Enum, PurePath, range, slice, np.dtype, logging.Logger, Settings),
)
_DEEPEST = 4
_one_at_a_time = threading.RLock()  # islands on threads share the object


class _Attribute(NamedTuple):
    holder: Any
    name: str
    value: Any


class Attributes:
    """The state in some objects of the user's, by dotted path.

    A deme keeps the attributes that differ from the originals. What is only read is therefore never stored,
    and a change from outside, as by a callback, becomes the original for all demes.
    """

    def __init__(self, operators: Sequence[tuple[str, Any]] = ()) -> None:
        self._roots = [(name, root) for name, code in operators if (root := _object_behind(code)) is not None]
        self._originals: dict[str, bytes | None] = {}  # pickled, which makes a copy that is easy to compare
        self._loaded: Memory = {}  # the deme's attributes that are in the objects now

    def __bool__(self) -> bool:
        return bool(self._roots)

    @contextmanager
    def of(self, memories: dict[str, Memory], leaves_no_trace: bool) -> Iterator[None]:
        """A block in which the objects have the values of the deme with these memories."""
        with _one_at_a_time:
            kept = memories.get(ATTRIBUTES, {})
            self._take_outside_changes()
            if kept is not self._loaded:
                self._load(kept)
            try:
                yield
            finally:
                self._loaded = memories[ATTRIBUTES] = {
                    path: found.value
                    for path, found in self._walk()
                    if path in kept or _pickled(found.value) != self._originals.get(path)
                }
                if leaves_no_trace:
                    self._load({})

    def unsaved(self) -> dict[str, Any]:
        """What may be state, and yet is not plain data."""
        others = ((path, other) for path, found in self._walk() for other in other_objects(found.value))
        return {path: other for path, other in others if not isinstance(other, _CONSTANTS)}

    def _take_outside_changes(self) -> None:
        for path, found in self._walk():
            if path not in self._loaded:
                self._originals[path] = _pickled(found.value)

    def _load(self, values: Memory) -> None:
        for path, (holder, name, _) in [
            (path, found) for path, found in self._walk() if path in self._loaded
        ]:
            if path not in self._originals:  # another deme has added it
                object.__delattr__(holder, name)
            elif path not in values and (original := self._originals[path]):
                _set(holder, name, pickle.loads(original))
        holders = dict(self._holders())
        for path, value in values.items():
            parent, _, name = path.rpartition(".")
            if parent in holders:
                _set(holders[parent], name, value)
        self._loaded = values

    def _walk(self) -> Iterator[tuple[str, _Attribute]]:
        for path, holder in self._holders():
            for name, value in _attributes_of(holder).items():
                if not _is_users_object(value):
                    yield f"{path}.{name}", _Attribute(holder, name, value)

    def _holders(self) -> Iterator[tuple[str, Any]]:
        """Each object once, with those of the user's own classes that it holds."""
        seen, level = set(), self._roots
        for _ in range(_DEEPEST):
            following = []
            for path, holder in level:
                if id(holder) not in seen:
                    seen.add(id(holder))
                    yield path, holder
                    inner = _attributes_of(holder).items()
                    following += [
                        (f"{path}.{name}", value) for name, value in inner if _is_users_object(value)
                    ]
            level = following


def _object_behind(code: Any) -> Any:
    """The instance that a callable stands for; None for a plain or a compiled function."""
    while isinstance(code, functools.partial):
        code = code.func
    code = code.__self__ if isinstance(code, MethodType) else code
    if isinstance(code, Settings):
        return code if code.__pydantic_private__ else None
    is_compiled = type(code).__module__.startswith("numba.")
    return None if is_compiled or isinstance(code, _CONSTANTS) else code


def _attributes_of(holder: Any) -> dict[str, Any]:
    if isinstance(holder, Settings):
        return holder.__pydantic_private__ or {}
    slots = [name for kind in type(holder).__mro__ for name in _slots_of(kind) if hasattr(holder, name)]
    return {name: getattr(holder, name) for name in slots} | getattr(holder, "__dict__", {})


def _slots_of(kind: type) -> list[str]:
    slots = vars(kind).get("__slots__", ())
    return [name for name in ([slots] if isinstance(slots, str) else slots) if not name.startswith("__")]


def _set(holder: Any, name: str, value: Any) -> None:
    if isinstance(holder, Settings):
        _attributes_of(holder)[name] = value
    else:
        object.__setattr__(holder, name, value)  # which a frozen dataclass allows too


def _is_users_object(value: Any) -> bool:
    if has_plain_type(value) or isinstance(value, (*_CONSTANTS, list, tuple, dict, set)):
        return False
    return type(value) is SimpleNamespace or _is_users_module(type(value).__module__)


@functools.cache
def _is_users_module(name: str) -> bool:
    if name.partition(".")[0] in (*sys.stdlib_module_names, "evoframe"):
        return False
    file = str(getattr(sys.modules.get(name), "__file__", ""))
    return "site-packages" not in file and "dist-packages" not in file


def _pickled(value: Any) -> bytes | None:
    try:
        return pickle.dumps(value)
    except Exception:  # a lock or a lambda, which is taken never to change
        return None
