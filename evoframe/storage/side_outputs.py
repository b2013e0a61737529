"""Side outputs that are not plain data, which a checkpoint cannot hold."""

import warnings
from collections.abc import Iterator
from typing import Any

from evoframe.core.plain_data import other_objects
from evoframe.engine.state import State
from evoframe.storage.encoding import Unsaved


def warn_of_unsaved(state: State, known: set[str]) -> None:
    """Once for each name, which is then added to `known`."""
    for _, name, found in _unsaved(state):
        if name not in known:
            known.add(name)
            warnings.warn(
                f"the extra {name!r} holds a {type(found).__name__}, which a checkpoint cannot save: the "
                "result has it, but a resumed run has only a note for earlier genomes. Numbers, text, "
                "arrays, and lists and dicts of them are saved",
                stacklevel=1,
            )


def note_unsaved(state: State) -> None:
    """In a state that was read from a checkpoint, say in words what is missing."""
    for entry, name, found in list(_unsaved(state)):
        assert isinstance(found, Unsaved)
        entry[name] = f"<not saved: {found.description}>"


def _unsaved(state: State) -> Iterator[tuple[dict[str, Any], str, object]]:
    tables = [part.extras.values() for part in state.parts]
    for entries in [*tables, *(batch.extras or () for batch in state.archived)]:
        for entry in entries:
            for name, value in entry.items():
                if (found := next(other_objects(value), None)) is not None:
                    yield entry, name, found
