"""All that changes during a run, as plain data."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask

RankKey: TypeAlias = tuple[float, float]  # violation, then the value as a cost; smaller is better
UNRANKED: RankKey = (np.inf, np.inf)


class Population(NamedTuple):
    genomes: Genomes
    outcomes: Floats
    scores: Floats


class Offspring(NamedTuple):
    """A generation under evaluation. Keeping it lets a run stop, and go on, between any two evaluations."""

    genomes: Genomes  # the children, then any parents that are scored again
    lineage: Indices  # each child's first parent; empty for a new population
    outcomes: Floats
    waiting: Mask  # the rows that are yet to be evaluated
    twins: Indices  # the row whose outcome each row shares; empty without the cache


class Best(NamedTuple):
    genome: Array
    outcome: Floats


class HistoryRow(NamedTuple):
    """One generation. The clock is left out, so that a seed decides the whole history."""

    generation: int
    evaluations: int
    best: float
    mean: float
    diversity: float


@dataclass
class State:
    rng: np.random.Generator
    population: Population | None = None
    offspring: Offspring | None = None
    best: Best | None = None
    history: list[HistoryRow] = field(default_factory=list)
    cache: dict[bytes, bytes] = field(default_factory=dict)  # digest -> outcome, oldest first
    evaluations: int = 0
    seconds: float = 0.0
    record: RankKey = UNRANKED  # the best of the run
    unimproved: int = 0  # generations since `record` fell
    idle: int = 0  # generations since anything was evaluated
    restarts: int = 0
    age: int = 0  # generations that this population has bred
    population_record: RankKey = UNRANKED  # the best since the last restart
    stalled: int = 0  # generations since `population_record` fell, not counting the warm-up
    failures: int = 0  # evaluations that were given up, and ranked last
    partial_population: Offspring | None = (
        None  # something to report if time ran out inside the very first breeding
    )
    islands: list["Island"] = field(default_factory=list)  # they hold the genomes, and this state the totals

    @property
    def parts(self) -> list["State"]:
        """The states that hold genomes."""
        return [island.state for island in self.islands] or [self]

    @property
    def generations(self) -> int:
        """Finished generations; the first population is generation 0."""
        return max(0, len(self.history) - 1)


@dataclass
class Island:
    """Its history holds only the generations that some other island has yet to finish."""

    state: State
    rank_keys: list[RankKey] = field(default_factory=list)  # of its best, for each of those generations
