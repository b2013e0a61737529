"""Keep the objective's side outputs.

They stand apart from the arrays of a population, under a key made of the genome and its values. So selection
and survival move nothing more, and a run without side outputs pays nothing.
"""

from typing import Any, TypeAlias

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.outcomes import Extras
from evoframe.engine.evaluation.cache import digest
from evoframe.engine.state import State

# An entry is never changed or removed in place, so a result can share a table with a run that goes on.
Table: TypeAlias = dict[bytes, dict[str, Any]]

_SLACK = 2  # entries for each genome that is still held, before the others are dropped


def keep(state: State, genomes: Genomes, values: Floats, extras: Extras) -> None:
    """`values` has a column for each objective."""
    for key, entry in zip(_keys(genomes, values), extras, strict=True):
        if entry:
            state.extras.setdefault(key, entry)


def extras_of(state: State, genomes: Genomes, values: Floats) -> list[dict[str, Any]]:
    """The side outputs of genomes that the run still holds, on any island."""
    return looked_up([part.extras for part in state.parts if part.extras], genomes, values)


def looked_up(tables: list[Table], genomes: Genomes, values: Floats) -> list[dict[str, Any]]:
    if not tables:
        return [{} for _ in genomes]
    return [next((table[key] for table in tables if key in table), {}) for key in _keys(genomes, values)]


def drop_unused(state: State, objectives: int) -> None:
    held = [(population.genomes, population.outcomes) for population in state.populations]
    if state.initial:
        held.append(state.initial[:2])
    if state.best:
        held.append((state.best.genome[None], state.best.outcome[None]))
    if len(state.extras) <= _SLACK * (sum(len(genomes) for genomes, _ in held) + len(state.cache)):
        return
    used = {key for genomes, outcomes in held for key in _keys(genomes, outcomes[:, :objectives])}
    used |= {key + outcome[: 8 * objectives] for key, outcome in state.cache.items()}
    state.extras = {key: entry for key, entry in state.extras.items() if key in used}


def _keys(genomes: Genomes, values: Floats) -> list[bytes]:
    return [digest(genome) + row.tobytes() for genome, row in zip(genomes, values, strict=True)]
