"""Temperature schedules, which Boltzmann selection and thermal mutation follow."""

from typing import Literal, Self

from pydantic import Field, model_validator

from evoframe.core.context import Heat, Memory
from evoframe.core.operators import Schedule
from evoframe.errors import wrong

_WHILE_QUENCHING = ("crossover", "survival")
_WHILE_COOLING = (*_WHILE_QUENCHING, "local_search")


class _Falling(Schedule):
    start: float = Field(ge=1e-300, description="The first temperature, in the units of the problem's value.")
    end: float = Field(ge=1e-300, description="The last temperature.")
    generations: int = Field(
        default=100,
        ge=1,
        le=10**9,
        description="The generations from `start` to `end`, times the restarts' effort.",
    )

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if self.end > self.start:
            raise wrong("end", f"must be at most start ({self.start}), got {self.end}")
        return self

    def _length(self, effort: float) -> int:
        return round(self.generations * effort)

    def _progress(self, age: int, effort: float) -> float:
        return min(1.0, age / max(1, self._length(effort) - 1))


class Cooling(_Falling):
    """The temperature falls geometrically and then stays at `end`. All operators run throughout."""

    name = "cooling"

    def heat(self, age: int, effort: float, memory: Memory) -> Heat:
        progress = self._progress(age, effort)
        temperature = self.start ** (1 - progress) * self.end**progress
        return Heat(temperature, 1 / temperature)


class AnnealingSchedule(_Falling):
    """Population annealing (Hukushima and Iba, 2003) as a warm-up.

    While it cools, a generation only selects and mutates, and the children replace the population; Boltzmann
    selection weighs by the step in 1/T. One generation at T = 0 adds the local search. From then on the
    population is frozen, Boltzmann selection is neutral, and all operators run.
    """

    name = "annealing"
    steps: Literal["inverse", "linear"] = Field(
        default="inverse", description="Whether 1/T rises in equal steps, or T falls in them."
    )
    quench: bool = Field(
        default=False,
        description="Run the local search while it cools too, so that every generation is of local optima.",
    )

    def heat(self, age: int, effort: float, memory: Memory) -> Heat:
        if age >= self._length(effort):
            return Heat(0.0, 0.0, _WHILE_QUENCHING if age == self._length(effort) else ())
        beta = self._beta(age, effort)
        resting = _WHILE_QUENCHING if self.quench else _WHILE_COOLING
        return Heat(1 / beta, beta - self._beta(max(0, age - 1), effort), resting)

    def _beta(self, age: int, effort: float) -> float:
        progress = self._progress(age, effort)
        if self.steps == "linear":
            return 1 / ((1 - progress) * self.start + progress * self.end)
        return 1 / self.start + progress * (1 / self.end - 1 / self.start)
