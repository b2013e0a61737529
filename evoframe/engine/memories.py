"""What a run needs to be resumed: breeding that is called off changes nothing, and memories can be saved."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from evoframe.core.context import Memory
from evoframe.core.plain_data import copied, other_objects
from evoframe.engine.plan import Plan
from evoframe.engine.state import Deme, State
from evoframe.errors import InputError
from evoframe.operators.adapters.attributes import ATTRIBUTES


@contextmanager
def undone_if_cut_short(plan: Plan, state: State, members: Iterable[int]) -> Iterator[None]:
    """Around breeding. Only a user's operator may change remembered data in place."""
    copy: Callable[[Memory], Memory] = copied if plan.users_operators else dict
    generator, demes = state.rng.bit_generator.state, [state.demes[member] for member in members]
    before = [{role: copy(memory) for role, memory in deme.memories.items()} for deme in demes]
    try:
        yield
        for deme in demes if plan.users_operators else ():
            _require_plain(deme)
    except BaseException:
        state.rng.bit_generator.state = generator
        for deme, memories in zip(demes, before, strict=True):
            deme.memories = memories
        raise


def _require_plain(deme: Deme) -> None:
    for role, memory in deme.memories.items():
        for key, value in memory.items() if role != ATTRIBUTES else ():
            for other in other_objects((key, value)):
                raise InputError(
                    f"the {role} keeps a {type(other).__name__} in context.memory[{key!r}], which a "
                    "checkpoint cannot hold; keep numbers, text, arrays, and lists and dicts of them"
                )
