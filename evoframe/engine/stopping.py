"""The rules that end a run. Each is a small object that reads the state, of one population or of islands."""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

from pydantic import Field

from evoframe.core.context import Best
from evoframe.core.declarations import Settings
from evoframe.core.problem import Problem
from evoframe.core.space import count_of
from evoframe.engine.progress import RankKey
from evoframe.engine.state import State
from evoframe.errors import InputError

# A small space under the cache, or a population that cannot change, never spends its evaluations.
_MOST_IDLE_GENERATIONS = 1000
_MOST_UNUSABLE_GENOMES, _MOST_UNUSABLE_POPULATIONS = 1000, 3


class Rule(Protocol):
    reason: ClassVar[str]

    def is_met(self, state: State) -> bool: ...


class Stop(Settings):
    """When to stop. The first rule that is met ends the run."""

    target: float | None = Field(default=None, description="A feasible value this good, or better.")
    generations: int | None = Field(default=None, ge=0, description="Generations after the first population.")
    evaluations: int | None = Field(default=None, ge=1, description="Genomes evaluated; never exceeded.")
    patience: int | None = Field(
        default=None,
        ge=1,
        description="Generations without a better best value, or a larger hypervolume of the front.",
    )
    tolerance: float | None = Field(
        default=None,
        ge=0,
        description="For `patience`: the best value must gain this much in all, or it counts as no better. "
        "Rounding noise never counts. For a front it is a share of the hypervolume, by default 0.0001.",
    )
    seconds: float | None = Field(
        default=None, gt=0, description="Seconds of search, without imports, reading files or compiling."
    )

    def generations_left(self, state: State) -> float:
        """So many more must end before `generations` or `patience` can be met."""
        budget = math.inf if self.generations is None else self.generations + 1 - len(state.history)
        return max(1, min(budget, (self.patience or math.inf) - state.progress.stalled))

    def rules(self, problem: Problem, meeting: int | None, has_cache: bool) -> list[Rule]:
        """In the order in which they are asked. Islands meet every `meeting` generations.

        The clock comes last, since it alone differs between two runs.
        """
        budgets: list[Rule] = []
        if self.generations is not None:
            budgets.append(_Generations(self.generations))
        if self.evaluations is not None:
            budgets.append(_Evaluations(self.evaluations))
        if has_cache and (count := count_of(problem.space)):
            budgets.append(_Exhausted(count))
        clock: list[Rule] = [] if self.seconds is None else [_Seconds(self.seconds)]
        rules = [*budgets, *([_Patience(self.patience, meeting)] if self.patience else []), *clock]
        # Whoever counts generations or evaluations gets them all.
        proven = problem.proven_best() if self.generations is self.evaluations is None else None
        goals: list[Rule] = [
            kind((0.0, -value if problem.maximise[0] else value), meeting, [*budgets, *clock])
            for kind, value in ((_Target, self.target), (_Optimal, proven))
            if value is not None
        ]
        return [*goals, *rules]


@dataclass(frozen=True)
class _Generations:
    reason: ClassVar[str] = "generations"
    limit: int

    def is_met(self, state: State) -> bool:
        return len(state.history) > self.limit


@dataclass(frozen=True)
class _Evaluations:
    reason: ClassVar[str] = "evaluations"
    limit: int

    def is_met(self, state: State) -> bool:
        return state.evaluations >= self.limit or state.idle >= _MOST_IDLE_GENERATIONS


@dataclass(frozen=True)
class _Exhausted:
    """Every genome of the space has been evaluated."""

    reason: ClassVar[str] = "exhausted"
    count: int

    def is_met(self, state: State) -> bool:
        return any(len(part.cache) >= self.count for part in state.parts)


@dataclass(frozen=True)
class _Seconds:
    reason: ClassVar[str] = "seconds"
    limit: float

    def is_met(self, state: State) -> bool:
        if state.seconds < self.limit:
            return False
        return bool(state.evaluations) or any(part.partial_population for part in state.parts)


@dataclass(frozen=True)
class _Patience:
    reason: ClassVar[str] = "patience"
    limit: int
    meeting: int | None

    def is_met(self, state: State) -> bool:
        if state.progress.stalled < self.limit or state.progress.has_gained:
            return False
        waited = state.generations - max(part.excused_until for part in state.parts)
        return waited >= self.limit and _is_in_step(state, self.meeting)


@dataclass(frozen=True)
class _Target:
    reason: ClassVar[str] = "target"
    goal: RankKey
    meeting: int | None
    budgets: list[Rule]  # when one ends the run anyway, every island counts, however far it has come

    def is_met(self, state: State) -> bool:
        if self.meeting and any(budget.is_met(state) for budget in self.budgets):
            return any(part.record <= self.goal for part in state.parts)
        return state.record <= self.goal and _is_in_step(state, self.meeting)


class _Optimal(_Target):
    reason: ClassVar[str] = "optimal"


def _is_in_step(state: State, meeting: int | None) -> bool:
    """Between two meetings, how far each island has come depends on the clock."""
    return meeting is None or (state.generations > 0 and state.generations % meeting == 0)


def require_some_value(population: int, state: State) -> None:
    """Give up on an objective that has had nothing but NaN. With a mended one, the run can go on."""
    if not (state.unusable or state.islands):
        return
    drawn = sum(part.unusable for part in state.parts)
    if drawn >= max(_MOST_UNUSABLE_GENOMES, _MOST_UNUSABLE_POPULATIONS * population) and _lacks_values(state):
        for part in state.parts:
            part.unusable = 0
            part.cache.clear()
        raise InputError(f"the objective gave NaN, or failed, for all {drawn} genomes{last_failure(state)}")


def has_only_failed(state: State, best: Best) -> bool:
    """Whether the best genome is merely the least violating of those on which the objective broke down."""
    has_failed = any(part.failures or part.unusable for part in state.parts)
    return has_failed and math.isnan(best.outcome[0]) and _lacks_values(state)


def last_failure(state: State) -> str:
    """The end of a sentence, if any evaluation has failed."""
    return next((f"; the last failure was: {part.failure}" for part in state.parts if part.failure), "")


def _lacks_values(state: State) -> bool:
    if any(part.record[1] < math.inf for part in state.parts):
        return False
    return all(math.isnan(row.mean) for row in state.history)
