"""Keep the operators' memories as they were when breeding is called off, and fit to be saved."""

from evoframe.core.context import Memory
from evoframe.core.plain_data import copied, other_objects
from evoframe.engine.plan import Plan
from evoframe.engine.state import Deme
from evoframe.errors import InputError
from evoframe.operators.adapters.attributes import ATTRIBUTES


def snapshot(plan: Plan, deme: Deme) -> dict[str, Memory]:
    """A user's operator may change its data in place. That matters only if the run can be resumed."""
    copy = copied if plan.is_kept and plan.users_operators else dict
    return {role: copy(memory) for role, memory in deme.memories.items()}


def require_plain(deme: Deme) -> None:
    for role, memory in deme.memories.items():
        for key, value in memory.items() if role != ATTRIBUTES else ():
            for other in other_objects((key, value)):
                raise InputError(
                    f"the {role} keeps a {type(other).__name__} in context.memory[{key!r}], which a "
                    "checkpoint cannot hold; keep numbers, text, arrays, and lists and dicts of them"
                )
