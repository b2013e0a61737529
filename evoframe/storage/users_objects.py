"""Say which attributes of a user's operator a checkpoint cannot hold."""

import warnings

from evoframe.core.context import Memory
from evoframe.core.plain_data import other_objects
from evoframe.engine.plan import Plan
from evoframe.engine.state import State
from evoframe.operators.adapters.attributes import ATTRIBUTES

_CURE = "keep numbers, text, arrays, and lists and dicts of them"


def check_attributes(plan: Plan) -> None:
    """Before the run. Most such objects are only read, so this is no reason to refuse it."""
    for path, value in plan.attributes.unsaved().items():
        warnings.warn(
            f"the attribute {path} holds a {type(value).__name__}, which a checkpoint cannot save; its state "
            "is not kept, so if it changes, a resumed run will differ",
            stacklevel=2,
        )


def warn_of_unsaved_changes(plan: Plan, state: State) -> None:
    for _, path in _unsaved(state):
        warnings.warn(
            f"the attribute {path} has changed and cannot be saved, so a resumed run differs; {_CURE}",
            stacklevel=1,
        )
    for path in plan.attributes.changed_tables(memories_of(state)):
        warnings.warn(
            f"the attribute {path} is large, and began to change only after the first generation, so it is "
            "not saved and a resumed run differs; keep it in context.memory",
            stacklevel=1,
        )


def memories_of(state: State) -> list[dict[str, Memory]]:
    return [deme.memories for part in state.parts for deme in part.demes]


def drop_unsaved_attributes(plan: Plan, state: State) -> None:
    """The user's object then keeps the value that it was made with."""
    warn_of_unsaved_changes(plan, state)
    for kept, path in _unsaved(state):
        del kept[path]


def _unsaved(state: State) -> list[tuple[Memory, str]]:
    memories = [each.get(ATTRIBUTES, {}) for each in memories_of(state)]
    return [(kept, path) for kept in memories for path, value in kept.items() if list(other_objects(value))]
