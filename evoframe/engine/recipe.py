"""How one population evolves: its size, its operators and its restarts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from evoframe.core.context import Heat
from evoframe.core.operators import (
    ConstraintHandling,
    Crossover,
    LocalSearch,
    Mutation,
    Observer,
    Operator,
    Schedule,
    Selection,
    Survival,
)
from evoframe.core.strides import Strider
from evoframe.engine.restarts import Restart
from evoframe.engine.state import Deme
from evoframe.operators.survival.replacement import Generational

_ALL_CHILDREN = Generational(elites=0)


@dataclass(frozen=True)
class Recipe:
    """See `config.settings` for what each field means."""

    population: int
    selection: Selection
    crossover: Crossover | None
    mutation: Mutation | None
    local_search: LocalSearch | None
    survival: Survival
    schedule: Schedule | None
    constraint_handling: ConstraintHandling | None
    restart: Restart | None
    unique: bool
    share: float = 1.0
    weights: tuple[float, ...] | Literal["varying"] | None = None
    opening: int | None = None
    keeps_the_fit: bool = True  # false while a schedule lets survival rest

    @cached_property
    def operators(self) -> list[Operator]:
        return [value for value in vars(self).values() if isinstance(value, Operator)]

    @cached_property
    def learners(self) -> list[Operator]:
        return [operator for operator in self.operators if type(operator).learn is not Operator.learn]

    @cached_property
    def observers(self) -> list[Observer]:
        return [operator for operator in self.operators if isinstance(operator, Observer)]

    @cached_property
    def takes_late_children(self) -> bool:
        return all(operator.takes_late_children() for operator in self.operators)

    @cached_property
    def can_stride(self) -> bool:
        """Whether one kernel can take its steps. Without constraints, their handling does nothing."""
        has_more = self.crossover or self.local_search or self.schedule or self.unique or self.weights
        if has_more or (self.restart and self.restart.tolerance) or not isinstance(self.mutation, Strider):
            return False
        return self.mutation.strides_with(self.selection, self.survival)

    def widened(self, width: int) -> "Recipe":
        """For so many genomes out at a time: a population that may grow does, or its children lag behind."""
        may_grow = self.restart is not None and self.restart.population_growth > 1
        return (
            replace(
                self,
                population=max(self.population, width // 2),
            )
            if may_grow
            else self
        )

    def effort(self, restarts: int) -> float:
        return self.restart.effort(restarts) if self.restart else 1.0

    def heat(self, deme: Deme, restarts: int, age: int) -> Heat | None:
        if self.schedule is None:
            return None
        return self.schedule.heat(age, self.effort(restarts), deme.memories.get(Schedule.role, {}))

    def is_on_its_way(self, deme: Deme) -> bool:
        """Under an allowance, the way to better feasible genomes leads through infeasible ones."""
        handling = self.constraint_handling
        return handling is not None and handling.is_tightening(deme.memories.get(handling.role, {}))

    def during(self, heat: Heat | None) -> "Recipe":
        """This recipe without the roles that the schedule lets rest."""
        if heat is None or not heat.resting:
            return self
        active = replace(self, **dict.fromkeys(heat.resting))  # type: ignore[arg-type]
        if Survival.role in heat.resting:
            return replace(active, survival=_ALL_CHILDREN, unique=False, keeps_the_fit=False)
        return active
