"""A typed view of what an operator remembers."""

from evoframe.core.context import Memory


class OperatorState:
    """Subclass it with annotated fields, and wrap a memory in it: `WalkState(context.memory).temperature`.

    The attributes are the memory's own items, so a checkpoint holds plain data. A field that has not been
    set reads as its default, which must be immutable. The names are part of the stored format.
    """

    def __init__(self, memory: Memory) -> None:
        self.__dict__ = memory

    def forget(self) -> None:
        """Put every field back to its default."""
        self.__dict__.clear()
