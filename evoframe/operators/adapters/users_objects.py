"""Find the attributes of a user's operator, and those of the user's own objects within it."""

import enum
import functools
import logging
import sys
from collections.abc import Sequence
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from evoframe.core.declarations import Settings
from evoframe.core.plain_data import has_plain_type

CONSTANTS = (
    *(type, ModuleType, FunctionType, BuiltinFunctionType, MethodType, functools.partial, np.ufunc),
    *(enum.Enum, PurePath, range, slice, np.dtype, logging.Logger, Settings),
)
_DEEPEST = 4  # objects within objects; this keeps a linked structure from being walked in every generation


class UsersObjects:
    """The attributes as they are at one moment, by dotted path such as `mutation.inner.step`."""

    def __init__(self, operators: Sequence[tuple[str, Any]]) -> None:
        self.values: dict[str, Any] = {}
        self._holders: dict[str, Any] = {}
        seen, waiting = set(), [(name, root, 1) for name, root in operators]
        for path, holder, depth in waiting:
            if id(holder) in seen:
                continue
            seen.add(id(holder))
            self._holders[path] = holder
            for name, value in _attributes_of(holder).items():
                if not _is_users_object(value):
                    self.values[f"{path}.{name}"] = value
                elif depth < _DEEPEST:
                    waiting.append((f"{path}.{name}", value, depth + 1))

    def set(self, path: str, value: Any) -> None:
        parent, _, name = path.rpartition(".")
        if isinstance(holder := self._holders.get(parent), Settings):
            _attributes_of(holder)[name] = value
        elif holder is not None:
            object.__setattr__(holder, name, value)  # which a frozen dataclass allows too

    def delete(self, path: str) -> None:
        parent, _, name = path.rpartition(".")
        if isinstance(holder := self._holders[parent], Settings):
            del _attributes_of(holder)[name]
        else:
            object.__delattr__(holder, name)


def object_behind(code: Any) -> Any:
    """The instance that a callable stands for; None for a plain or a compiled function."""
    while isinstance(code, functools.partial):
        code = code.func
    code = code.__self__ if isinstance(code, MethodType) else code
    if isinstance(code, Settings):
        return code if code.__pydantic_private__ else None
    is_compiled = type(code).__module__.startswith("numba.")
    return None if is_compiled or isinstance(code, CONSTANTS) else code


def _attributes_of(holder: Any) -> dict[str, Any]:
    if isinstance(holder, Settings):
        return holder.__pydantic_private__ or {}
    slots = [name for kind in type(holder).__mro__ for name in _slots_of(kind) if hasattr(holder, name)]
    return {name: getattr(holder, name) for name in slots} | getattr(holder, "__dict__", {})


def _slots_of(kind: type) -> list[str]:
    slots = vars(kind).get("__slots__", ())
    return [name for name in ([slots] if isinstance(slots, str) else slots) if not name.startswith("__")]


def _is_users_object(value: Any) -> bool:
    if has_plain_type(value) or isinstance(value, (*CONSTANTS, list, tuple, dict, set)):
        return False
    return type(value) is SimpleNamespace or _is_users_module(type(value).__module__)


@functools.cache
def _is_users_module(name: str) -> bool:
    if name.partition(".")[0] in (*sys.stdlib_module_names, "evoframe"):
        return False
    file = str(getattr(sys.modules.get(name), "__file__", ""))
    return "site-packages" not in file and "dist-packages" not in file
