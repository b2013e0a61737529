"""Make the attributes of a user's operator part of the run's state.

A deme owns the attributes that have changed during its turns, and shares the rest. Its values are put into
the user's object before it is called, and read back afterwards. The object itself is not copied, so a program
that looks at it after the run, or from a callback, sees what it did.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from evoframe.core.context import Memory
from evoframe.core.generators import branched, holds_generator
from evoframe.core.plain_data import copied, other_objects
from evoframe.operators.adapters.snapshot import Snapshot
from evoframe.operators.adapters.users_objects import CONSTANTS, UsersObjects, object_behind

ATTRIBUTES = "attributes"  # their key among a deme's memories

_one_at_a_time = threading.RLock()  # islands on threads share the object


class Attributes:
    """The state in the user's operator objects. A deme is known here by its memories."""

    def __init__(self, operators: Sequence[tuple[str, Any]] = ()) -> None:
        self._roots = [(name, root) for name, code in operators if (root := object_behind(code)) is not None]
        self._shared: dict[str, Snapshot] = {}
        self._loaded: Memory = {}  # the owned values that are in the objects now

    def __bool__(self) -> bool:
        return bool(self._roots)

    @contextmanager
    def of(self, memories: dict[str, Memory], leaves_no_trace: bool, even_tables: bool) -> Iterator[None]:
        """A block in which the objects have the values of this deme."""
        with _one_at_a_time:
            self._load(memories.get(ATTRIBUTES, {}))
            try:
                yield
            finally:
                self._loaded = memories[ATTRIBUTES] = {
                    path: value
                    for path, value in UsersObjects(self._roots).values.items()
                    if path in self._loaded or _differs(self._shared.get(path), value, even_tables)
                }
                if leaves_no_trace:
                    self._load({})

    @contextmanager
    def steered(self, demes: Sequence[dict[str, Memory]], are_elsewhere: bool) -> Iterator[None]:
        """Around a callback: it sees the last deme's values, and what it changes holds for every deme."""
        with _one_at_a_time:
            self._load({path: value for each in demes for path, value in each.get(ATTRIBUTES, {}).items()})
            before = self._shared | {path: Snapshot(value) for path, value in self._loaded.items()}
        yield
        for path, value in UsersObjects(self._roots).values.items():
            if not _differs(before.get(path), value):
                continue
            if path in self._loaded or (are_elsewhere and not list(other_objects(value))):
                for memories in demes:
                    memories.setdefault(ATTRIBUTES, {})[path] = copied(value)

    def seed_apart(self, demes: Sequence[dict[str, Memory]]) -> None:
        """Give each deme but the first its own streams for the generators that the objects hold."""
        values = UsersObjects(self._roots).values if len(demes) > 1 else {}
        variables = {path: value for path, value in values.items() if not isinstance(value, CONSTANTS)}
        drawing = {path: value for path, value in variables.items() if holds_generator(value)}
        for number, memories in enumerate(demes[1:] if drawing else (), 1):
            memories[ATTRIBUTES] = branched(drawing, number)

    def unsaved(self) -> dict[str, Any]:
        """What may be state, and yet is not plain data."""
        values = UsersObjects(self._roots).values
        others = ((path, other) for path, value in values.items() for other in other_objects(value))
        return {path: other for path, other in others if not isinstance(other, CONSTANTS)}

    def changed_tables(self, demes: Sequence[dict[str, Memory]]) -> list[str]:
        """The large values that seemed to be only read, and have changed after all."""
        owned = {path for memories in demes for path in memories.get(ATTRIBUTES, {})}
        tables = [
            (path, known) for path, known in self._shared.items() if known.is_table and path not in owned
        ]
        return [path for path, known in tables if not known.is_intact()]

    def _load(self, own: Memory) -> None:
        objects = UsersObjects(self._roots)
        for path, value in objects.values.items():
            # What has changed between two turns, as by the objective, stays owned or shared as it was.
            if path in self._loaded:
                self._loaded[path] = value
            elif _differs(self._shared.get(path), value):
                self._shared[path] = Snapshot(value)
        for path in (self._loaded.keys() & objects.values.keys()) - own.keys():
            if path in self._shared:
                objects.set(path, self._shared[path].restored())
            else:
                objects.delete(path)
        for path, value in own.items():
            objects.set(path, value)
        self._loaded = own


def _differs(known: Snapshot | None, value: Any, even_tables: bool = False) -> bool:
    return known is None or not known.matches(value, even_tables)
