"""Everything that is fixed for a run: the problem, the operators and the rules."""

from dataclasses import dataclass

from pydantic import Field

from evoframe.engine.restarts import Restart
from evoframe.ground.arrays import Genomes
from evoframe.ground.declarations import Settings
from evoframe.ground.problem import Problem
from evoframe.operators.base import Crossover, LocalSearch, Mutation, Schedule, Selection, Survival


class Stop(Settings):
    """When to stop. The first rule that is met ends the run."""

    target: float | None = Field(default=None, description="A feasible value this good, or better.")
    generations: int | None = Field(default=None, ge=0, description="Generations after the first population.")
    evaluations: int | None = Field(default=None, ge=1, description="Genomes evaluated; never exceeded.")
    patience: int | None = Field(default=None, ge=1, description="Generations without a better best value.")
    seconds: float | None = Field(
        default=None, gt=0, description="Seconds of search, without imports, reading files or compiling."
    )


@dataclass(frozen=True)
class Plan:
    """Checked settings with every default filled in. See `config.settings` for what each one means."""

    problem: Problem
    population: int
    selection: Selection
    crossover: Crossover | None
    mutation: Mutation | None
    local_search: LocalSearch | None
    survival: Survival
    schedule: Schedule | None
    restart: Restart | None
    stop: Stop
    initial: Genomes | None
    cache: bool
    unique: bool
    rescore: bool
    seed: int
    threads: int
