"""Rounds: generations of about `round` evaluations, which the members spend in steps of their own sizes.

A round ends with the step that comes nearest to its size, and what is over or under carries into the next.
A step that is larger than a round is cut at the round's end, and goes on in the next. Rounds only count:
they never change what is bred.
"""

from evoframe.engine.plan import Plan
from evoframe.engine.state import Offspring, State


def room(plan: Plan, state: State, offspring: Offspring) -> int | None:
    """How many evaluations the present round has left, if this step must be cut there."""
    is_first = not state.history and not state.gathered  # the first population is generation 0, whole
    if plan.round is None or len(offspring.genomes) <= plan.round or is_first:
        return None
    return max(1, plan.round - state.in_round)


def count_free_rows(plan: Plan, state: State, offspring: Offspring, needed: int) -> None:
    """Values from the cache count, so that it changes nothing else; and so does a step that needed none."""
    if plan.round and (plan.cache or not needed):
        free = (needed or len(offspring.genomes)) - int(offspring.waiting.sum())
        state.in_round += min(free, plan.round)


def end_of(round: int, step: int) -> float:
    """The count from which on a round has ended, since a further step of this size would not come nearer."""
    return round - min(step, round) / 2


def has_ended(plan: Plan, state: State, offspring: Offspring, told: int) -> bool:
    """Count the evaluations that were just told."""
    is_whole = state.offspring is None
    if plan.round is None:
        return is_whole
    is_cut, size = room(plan, state, offspring) is not None, len(offspring.genomes)
    state.in_round += told
    if is_whole:
        has_ended = state.in_round >= end_of(plan.round, size)
    else:
        has_ended = is_cut and state.in_round >= plan.round
    if has_ended:
        state.in_round = min(state.in_round - plan.round, plan.round // 2)
    return has_ended
