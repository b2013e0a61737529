"""Keep the objective's side outputs.

They stand apart from the arrays of a population, under a key made of the genome and its values. So selection
and survival move nothing more, and a run without side outputs pays nothing.
"""

from typing import Any, TypeAlias

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.outcomes import Extras
from evoframe.core.problem import Problem
from evoframe.engine.evaluation.cache import digests
from evoframe.engine.state import State

# An entry is never changed or removed in place, so a result can share a table with a run that goes on.
Table: TypeAlias = dict[bytes, dict[str, Any]]

_SLACK = 2  # entries for each genome that is still held, before the others are dropped


def keep(problem: Problem, state: State, genomes: Genomes, outcomes: Floats, extras: Extras) -> None:
    for key, entry in zip(_keys(problem, genomes, outcomes), extras, strict=True):
        if entry:
            state.extras.setdefault(key, entry)


def extras_of(problem: Problem, state: State, genomes: Genomes, outcomes: Floats) -> list[dict[str, Any]]:
    """The side outputs of genomes that the run still holds, on any island."""
    tables = [each.extras for each in (state, *(island.state for island in state.islands)) if each.extras]
    return looked_up(problem, tables, genomes, outcomes)


def looked_up(
    problem: Problem, tables: list[Table], genomes: Genomes, outcomes: Floats
) -> list[dict[str, Any]]:
    if not tables:
        return [{} for _ in genomes]
    keys = _keys(problem, genomes, outcomes)
    return [next((table[key] for table in tables if key in table), {}) for key in keys]


def drop_unused(problem: Problem, state: State) -> None:
    held = [(population.genomes, population.outcomes) for population in state.populations]
    held += state.unfinished()
    if state.initial:
        held.append(state.initial[:2])
    if state.front:
        held.append(state.front[:2])
    if state.best:
        held.append((state.best.genome[None], state.best.outcome[None]))
    if len(state.extras) <= _SLACK * (sum(len(genomes) for genomes, _ in held) + len(state.cache)):
        return
    used = {key for genomes, outcomes in held for key in _keys(problem, genomes, outcomes)}
    used |= {key + outcome[: 8 * problem.objectives] for key, outcome in state.cache.items()}
    state.extras = {key: entry for key, entry in state.extras.items() if key in used}


def _keys(problem: Problem, genomes: Genomes, outcomes: Floats) -> list[bytes]:
    pairs = zip(digests(problem.space, genomes), outcomes[:, : problem.objectives], strict=True)
    return [key + values.tobytes() for key, values in pairs]
