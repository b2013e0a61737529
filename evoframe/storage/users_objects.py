"""Say which attributes of a user's operator a checkpoint cannot hold."""

import warnings
from collections.abc import Iterator

from evoframe.core.context import Memory
from evoframe.core.plain_data import other_objects
from evoframe.engine.plan import Plan
from evoframe.engine.state import State
from evoframe.errors import InputError
from evoframe.operators.adapters.attributes import ATTRIBUTES

_CURE = "keep numbers, text, arrays, and lists and dicts of them"


def check_attributes(plan: Plan) -> None:
    """Before the run. An iterator is certain to be state. Any other object may only be read, as most are."""
    for path, value in plan.attributes.unsaved().items():
        finding = f"the attribute {path} holds a {type(value).__name__}, which a checkpoint cannot save"
        if isinstance(value, Iterator) and not hasattr(value, "write"):
            raise InputError(f"{finding}; {_CURE}")
        warnings.warn(f"{finding}; if it changes, a resumed run will differ", stacklevel=2)


def warn_of_unsaved_changes(state: State) -> None:
    for _, path in _unsaved(state):
        warnings.warn(
            f"the attribute {path} has changed and cannot be saved, so a resumed run differs; {_CURE}",
            stacklevel=1,
        )


def drop_unsaved_attributes(state: State) -> None:
    """The user's object then keeps the value that it was made with."""
    warn_of_unsaved_changes(state)
    for kept, path in _unsaved(state):
        del kept[path]


def _unsaved(state: State) -> list[tuple[Memory, str]]:
    memories = [deme.memories.get(ATTRIBUTES, {}) for part in state.parts for deme in part.demes]
    return [(kept, path) for kept in memories for path, value in kept.items() if list(other_objects(value))]
